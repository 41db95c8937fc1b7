use super::escape_html;

/// A titled table of text.
#[derive(Debug, Clone)]
pub struct Table {
    title: String,
    header: Vec<String>,
    rows: Vec<Vec<String>>,
}

impl Table {
    /// An empty table with these columns.
    pub fn new(title: impl Into<String>, header: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { title: title.into(), header: header.into_iter().map(Into::into).collect(), rows: Vec::new() }
    }

    /// Adds a row. Cells that it lacks are empty.
    pub fn push(&mut self, row: impl IntoIterator<Item = impl Into<String>>) {
        let mut row: Vec<String> = row.into_iter().map(Into::into).collect();
        row.resize(self.header.len().max(row.len()), String::new());
        self.rows.push(row);
    }

    /// The same table without some columns, such as the timings.
    #[must_use]
    pub fn without(&self, columns: &[&str]) -> Self {
        let kept = |row: &Vec<String>| {
            let cells = row.iter().zip(&self.header).filter(|(_, name)| !columns.contains(&name.as_str()));
            cells.map(|(cell, _)| cell.clone()).collect()
        };
        Self { title: self.title.clone(), header: kept(&self.header), rows: self.rows.iter().map(kept).collect() }
    }

    /// The header and the rows, each cell as `cell` writes it.
    fn lines(&self, cell: fn(&str) -> String, separator: &str) -> Vec<String> {
        let line = |row: &Vec<String>| row.iter().map(|text| cell(text)).collect::<Vec<_>>().join(separator);
        std::iter::once(&self.header).chain(&self.rows).map(line).collect()
    }

    /// The title and the table as Markdown.
    pub fn markdown(&self) -> String {
        let mut lines = self.lines(|text| text.replace('|', "\\|"), " | ");
        lines.insert(1, vec!["---"; self.header.len()].join(" | "));
        format!("{}\n\n| {} |\n", self.title, lines.join(" |\n| "))
    }

    /// The header and the rows as CSV.
    pub fn csv(&self) -> String {
        let quote = |text: &str| {
            if text.contains([',', '"', '\n']) { format!("\"{}\"", text.replace('"', "\"\"")) } else { text.to_owned() }
        };
        self.lines(quote, ",").join("\n") + "\n"
    }

    pub(super) fn html(&self) -> String {
        let rows = self.lines(escape_html, "<td>").join("\n<tr><td>");
        format!("<table><caption>{}</caption>\n<tr><td>{rows}\n</table>", escape_html(&self.title))
    }
}
