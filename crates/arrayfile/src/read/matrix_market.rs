//! Matrix Market files, for a system matrix.

use std::io::{BufRead, BufReader, Read};
use std::path::Path;

use sprs::{CsMat, TriMat};

use super::raw::{Packing, Stream};
use crate::{Cause, Element, Error};

pub(super) const BANNER: &str = "%%MatrixMarket";
/// Rows and columns cost memory even when they are empty.
const MAX_SIDE: usize = 1 << 28;
const MAX_LINE_BYTES: u64 = 1 << 20;

/// Reads a Matrix Market file, plain or gzipped, into compressed rows.
///
/// It may be `coordinate` or `array`; `real`, `integer` or `pattern`; `general`, `symmetric` or `skew-symmetric`.
/// Repeated entries add up.
pub fn read_matrix<T: Element>(path: impl AsRef<Path>) -> Result<CsMat<T>, Error> {
    read(path.as_ref()).map_err(|cause| cause.at(path.as_ref()))
}

/// The rows, the columns and the most entries that [`read_matrix`] would give, from the header alone.
#[doc(hidden)]
pub fn read_matrix_size(path: impl AsRef<Path>) -> Result<[usize; 3], Error> {
    let (_, banner, [rows, columns, entries]) = header(path.as_ref()).map_err(|cause| cause.at(path.as_ref()))?;
    Ok([rows, columns, entries.saturating_mul(1 + usize::from(banner.mirror.is_some()))])
}

struct Lines {
    stream: BufReader<Stream>,
    bytes: Vec<u8>,
    number: usize,
}

impl Lines {
    fn advance(&mut self) -> Result<bool, Cause> {
        self.bytes.clear();
        self.number += 1;
        Ok(self.stream.by_ref().take(MAX_LINE_BYTES).read_until(b'\n', &mut self.bytes)? > 0)
    }

    /// Moves on to the next line that is neither blank nor a comment, if there is one.
    fn advance_to_data(&mut self) -> Result<bool, Cause> {
        while self.advance()? {
            if self.bytes.trim_ascii().first().is_some_and(|&first| first != b'%') {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The line as exactly `count` finite numbers, of at most three.
    fn numbers(&self, count: usize) -> Result<[f64; 3], Cause> {
        let mut words = str::from_utf8(&self.bytes).unwrap_or_default().split_ascii_whitespace();
        let mut numbers = [1.0; 3];
        numbers[..count].fill_with(|| words.next().and_then(|word| word.parse().ok()).unwrap_or(f64::NAN));
        if words.next().is_some() || !numbers.iter().all(|number| number.is_finite()) {
            return Err(self.fault(format!("it should have {count} finite numbers")));
        }
        Ok(numbers)
    }

    fn whole(&self, number: f64, least: usize, most: usize) -> Result<usize, Cause> {
        if number.fract() != 0.0 || number < least as f64 || number > most as f64 {
            return Err(self.fault(format!("{number} should be a whole number from {least} to {most}")));
        }
        Ok(number as usize)
    }

    fn fault(&self, problem: String) -> Cause {
        Cause::Text { line: self.number, problem }
    }
}

#[derive(Clone, Copy)]
struct Banner {
    dense: bool,
    pattern: bool,
    /// The factor between an entry and its mirror image, where only one of them is stored.
    mirror: Option<f64>,
}

fn banner(line: &[u8]) -> Result<Banner, Cause> {
    let line = String::from_utf8_lossy(line).to_lowercase();
    let words: Vec<_> = line.trim_start_matches('\u{feff}').split_whitespace().collect();
    let ["%%matrixmarket", "matrix", layout, field, symmetry] = words[..] else {
        return Err(Cause::unsupported(format!("a matrix whose first line is not `{BANNER} matrix` and three words")));
    };
    let unknown = || Cause::unsupported(format!("a `{layout} {field} {symmetry}` matrix"));
    let (dense, pattern) = match (layout, field) {
        (_, "complex") => return Err(Cause::complex()),
        ("coordinate" | "array", "real" | "double" | "integer") => (layout == "array", false),
        ("coordinate", "pattern") => (false, true),
        _ => return Err(unknown()),
    };
    let mirror = match symmetry {
        "general" => None,
        "symmetric" => Some(1.0),
        "skew-symmetric" => Some(-1.0),
        _ => return Err(unknown()),
    };
    Ok(Banner { dense, pattern, mirror })
}

impl Banner {
    /// Only the lower triangle is stored, and the diagonal of a skew-symmetric matrix is not.
    fn first_row(self, column: usize) -> usize {
        self.mirror.map_or(0, |factor| column + usize::from(factor < 0.0))
    }
}

/// Reads up to the first entry, and returns the numbers of rows, columns and stored entries.
fn header(path: &Path) -> Result<(Lines, Banner, [usize; 3]), Cause> {
    let packing = Packing::of(path)?;
    let mut lines = Lines { stream: BufReader::new(Stream::open(path, packing)?), bytes: Vec::new(), number: 0 };
    lines.advance()?;
    let banner @ Banner { dense, mirror, .. } = banner(&lines.bytes)?;
    lines.advance_to_data()?;
    let [rows, columns, entries] = lines.numbers(if dense { 2 } else { 3 })?;
    let (rows, columns) = (lines.whole(rows, 1, MAX_SIDE)?, lines.whole(columns, 1, MAX_SIDE)?);
    if mirror.is_some() && rows != columns {
        return Err(lines.fault("a symmetric matrix must be square".into()));
    }
    let entries = match (dense, mirror) {
        (false, _) => lines.whole(entries, 0, usize::MAX)?,
        (true, None) => rows.saturating_mul(columns),
        (true, Some(_)) => (rows - banner.first_row(0)).saturating_mul(rows - banner.first_row(0) + 1) / 2,
    };
    // An entry takes at least a digit and a line end.
    Cause::check_holds((entries as u64).saturating_mul(2), packing.capacity(path)?)?;
    Ok((lines, banner, [rows, columns, entries]))
}

fn read<T: Element>(path: &Path) -> Result<CsMat<T>, Cause> {
    let (mut lines, banner @ Banner { dense, pattern, mirror }, [rows, columns, entries]) = header(path)?;
    let first_row = |column| banner.first_row(column);
    let mut matrix = TriMat::new((rows, columns));
    let mut positions = (0..columns).flat_map(|column| (first_row(column)..rows).map(move |row| (row, column)));
    for entry in 0..entries {
        if !lines.advance_to_data()? {
            return Err(Cause::damaged(format!("it promises {entries} entries and has {entry}")));
        }
        let ((row, column), value) = if dense {
            (positions.next().unwrap_or_default(), lines.numbers(1)?[0])
        } else {
            let [row, column, value] = lines.numbers(if pattern { 2 } else { 3 })?;
            ((lines.whole(row, 1, rows)? - 1, lines.whole(column, 1, columns)? - 1), value)
        };
        if row < first_row(column) {
            return Err(lines.fault("a symmetric matrix stores only its lower triangle".into()));
        }
        if value != 0.0 {
            matrix.add_triplet(row, column, T::narrow(value));
            mirror
                .filter(|_| row != column)
                .inspect(|factor| matrix.add_triplet(column, row, T::narrow(factor * value)));
        }
    }
    if lines.advance_to_data()? {
        return Err(lines.fault(format!("the header promises only {entries} entries")));
    }
    Ok(matrix.to_csr())
}
