//! Tables of numbers as people type them and spreadsheets save them.

use std::path::Path;

use super::{Stored, text};
use crate::{Array, Cause};

/// A line without its comment, and its number.
type Line<'a> = (usize, &'a str);

/// Stands for any run of spaces and tabs.
const SPACES: char = ' ';

pub(super) fn open(path: &Path) -> Result<Stored, Cause> {
    let table = parse(&text::read(path)?)?;
    Ok(Stored::new(table.shape.clone(), table))
}

fn parse(content: &str) -> Result<Array<f64>, Cause> {
    let lines = (1..).zip(text::lines(content).map(without_comment));
    let lines: Vec<Line> = lines.filter(|(_, line)| !first_word(line).is_empty()).collect();
    let start = lines.iter().position(|(_, line)| is_data(first_word(line)));
    let (header, rows) = lines.split_at(start.ok_or_else(|| Cause::Empty("no line starts with a number".into()))?);

    // Excel's way to name the separator.
    let declared = header.iter().find_map(|(_, line)| line.trim_matches('"').strip_prefix("sep=")?.chars().next());
    let used = |separator: &char| rows.iter().any(|(_, row)| row.trim().contains(*separator));
    let table = match declared.or([';', '|', '\t', ','].into_iter().find(used)) {
        Some(',') if declared.is_none() => with_commas(header, rows)?,
        separator => table(rows, separator.unwrap_or(SPACES))?,
    };
    check_header(header, &table)?;
    if table.separator != ';' {
        check_thousands(rows, table.separator)?;
    }
    Ok(table.array)
}

fn without_comment(line: &str) -> &str {
    let start = line.trim_start().trim_start_matches('"');
    if start.starts_with(['%', '!']) || start.starts_with("//") {
        return "";
    }
    // Spreadsheets write failed cells as #N/A, #DIV/0! and the like, which must not vanish as comments.
    let is_failed_cell = |rest: &str| {
        ["#N/A", "#NV", "#DIV/", "#REF!", "#VALUE!", "#NUM!", "#NAME?"].iter().any(|cell| rest.starts_with(cell))
    };
    &line[..line.find('#').filter(|&at| !is_failed_cell(&line[at..])).unwrap_or(line.len())]
}

fn first_word(line: &str) -> &str {
    line.split(|c: char| c.is_whitespace() || ",;|\"'[]".contains(c)).find(|word| !word.is_empty()).unwrap_or("")
}

/// Whether a word is a number, a mistyped one or the mark of a missing one, and so cannot start a header.
fn is_data(word: &str) -> bool {
    let digits = word.trim_start_matches(|c: char| !c.is_alphanumeric() || "OolI".contains(c));
    let missing = ["nan", "inf", "infinity", "na", "n/a", "null", "none"]
        .contains(&&*word.trim_start_matches(['+', '-']).to_lowercase());
    digits.starts_with(char::is_numeric) && !word.starts_with("I0")
        || missing
        || word.starts_with('#')
        || matches!(word, "-" | "?")
}

struct Table {
    array: Array<f64>,
    separator: char,
}

/// Commas may separate the cells or be decimal marks.
fn with_commas(header: &[Line], rows: &[Line]) -> Result<Table, Cause> {
    let line_of = |cause: &Cause| if let Cause::Text { line, .. } = cause { *line } else { 0 };
    match (table(rows, ','), table(rows, SPACES)) {
        (Ok(separated), Ok(decimal)) if separated.array != decimal.array => {
            // Nobody writes the 05 of 1,05 as a cell of its own.
            let is_fraction = |cell: &str| cell.starts_with('0') && cell.trim_end().len() > 1;
            let has_fractions = rows.iter().any(|(_, row)| row.split(',').skip(1).any(is_fraction));
            match header.last().map(|(_, names)| names.contains(',')) {
                Some(true) => Ok(separated),
                Some(false) => Ok(decimal),
                None if has_fractions => Ok(decimal),
                None => Err(Cause::Ambiguous(format!(
                    "`{}` in line {} may be two numbers, or one with a decimal comma; \
                     write decimal points, or a space after a comma that separates",
                    rows[0].1.trim(),
                    rows[0].0
                ))),
            }
        }
        (Ok(table), _) | (_, Ok(table)) => Ok(table),
        (Err(separated), Err(decimal)) => {
            Err(if line_of(&decimal) > line_of(&separated) { decimal } else { separated })
        }
    }
}

fn cells(line: &str, separator: char) -> Vec<&str> {
    let mut quoted = false;
    let cells = line.split(|c: char| {
        quoted ^= c == '"';
        !quoted && (c == separator || separator == SPACES && c == '\t')
    });
    let cells = cells.map(|cell| cell.trim_matches(|c: char| c.is_whitespace() || "\"'[]".contains(c)));
    let mut cells: Vec<_> = cells.filter(|cell| separator != SPACES || !cell.is_empty()).collect();
    while cells.last() == Some(&"") {
        cells.pop();
    }
    cells
}

fn table(rows: &[Line], separator: char) -> Result<Table, Cause> {
    let margin =
        rows.iter().map(|(_, row)| cells(row, separator).iter().take_while(|cell| cell.is_empty()).count()).min();
    let (mut values, mut columns, mut decimal_mark) = (Vec::new(), None, None);
    for &(line, row) in rows {
        let fail = |problem| Cause::Text { line, problem };
        let cells = &cells(row, separator)[margin.unwrap_or(0)..];
        for cell in cells {
            let shown = || cell.chars().take(40).collect::<String>();
            values.push(number(cell).ok_or_else(|| match *cell {
                "" => fail("a cell is empty".into()),
                _ => fail(format!("`{}` is not a number; write plain numbers, and start remarks with #", shown())),
            })?);
            if let Some(mark) = cell.chars().find(|c| matches!(c, '.' | ','))
                && *decimal_mark.get_or_insert(mark) != mark
            {
                return Err(fail(format!("`{}` mixes decimal points and commas with the numbers before it", shown())));
            }
        }
        let expected = *columns.get_or_insert(cells.len());
        if cells.len() != expected {
            return Err(fail(format!("it has {} numbers, but line {} has {expected}", cells.len(), rows[0].0)));
        }
    }
    Ok(Table { array: Array { shape: vec![rows.len(), columns.unwrap_or(0)], values }, separator })
}

fn number(cell: &str) -> Option<f64> {
    if cell.ends_with(',') {
        return None;
    }
    cell.parse().ok().or_else(|| {
        let plain = cell.trim_end_matches('°').trim_end().chars().map(|c| match c {
            ',' => '.',
            '\u{2212}' | '\u{2013}' => '-',
            'D' | 'd' => 'e', // Fortran's exponent
            other => other,
        });
        plain.collect::<String>().parse().ok()
    })
}

/// A line as wide as the table with numbers in it may be a row whose first cell is wrong, and is not skipped in silence.
fn check_header(header: &[Line], table: &Table) -> Result<(), Cause> {
    let is_row = |cells: Vec<&str>| {
        cells.len() == table.array.shape[1] && cells.len() > 1 && cells[1..].iter().all(|cell| number(cell).is_some())
    };
    // Above a single column, the same goes for a word and a number, such as `about 12`.
    let is_value = |line: &str| {
        table.array.shape[1] == 1 && matches!(cells(line, SPACES)[..], [_, last] if number(last).is_some())
    };
    let doubtful = header.iter().find(|(_, line)| is_row(cells(line, table.separator)));
    match doubtful.or(header.last().filter(|(_, line)| is_value(line))) {
        Some((line, _)) => {
            Err(Cause::Ambiguous(format!("line {line} may be a header or a row; start a header with #")))
        }
        None => Ok(()),
    }
}

/// Refuses a table in which every comma within a number could as well mark thousands.
fn check_thousands(rows: &[Line], separator: char) -> Result<(), Cause> {
    let could_be_thousands = |cell: &str| {
        let (whole, fraction) = cell.trim_start_matches(['+', '-']).split_once(',').unwrap_or_default();
        (1..=3).contains(&whole.len())
            && !whole.starts_with('0')
            && fraction.len() == 3
            && fraction.parse::<u16>().is_ok()
    };
    let cells = rows.iter().flat_map(|&(line, row)| cells(row, separator).into_iter().map(move |cell| (line, cell)));
    let mut with_comma = cells.filter(|(_, cell)| cell.contains(',')).peekable();
    match with_comma.peek().copied() {
        Some((line, cell)) if with_comma.all(|(_, cell)| could_be_thousands(cell)) => Err(Cause::Ambiguous(format!(
            "the comma of `{cell}` in line {line} may mark decimals or thousands; write decimal points and no commas"
        ))),
        _ => Ok(()),
    }
}
