//! Uncompressed pages back to back, then their directories: the layout that ImageJ needs for a calibrated stack, and
//! one that can be written front to back.

use std::fmt::Write;

use super::as_volume;
use crate::{Cause, Spacing};

const HEADER_LEN: u64 = 16;
const MAX_PAGES: usize = 1 << 20;

enum Field {
    Short(u16),
    Long(u32),
    Offset(u64),
    Rational(f64),
    Text(String),
}

pub(super) struct Tiff {
    pages: usize,
    rows: u32,
    columns: u32,
    size: usize,
    spacing: Option<Spacing>,
    description: String,
    big: bool,
}

impl Tiff {
    pub fn new(shape: &[usize], size: usize, spacing: Option<Spacing>) -> Result<Self, Cause> {
        let (pages, rows, columns) = as_volume(shape);
        let (Ok(rows), Ok(columns), 0..=5, 0..=MAX_PAGES) = (rows.try_into(), columns.try_into(), shape.len(), pages)
        else {
            let limit = format!("a TIFF stack holds up to 5 axes and {MAX_PAGES} pages");
            return Err(Cause::TooLarge(format!("{limit}, not the shape {shape:?}; write .npy")));
        };
        let description = description(shape, pages, spacing);
        let mut tiff = Self { pages, rows, columns, size, spacing, description, big: false };
        // No directory takes 1000 bytes.
        tiff.big = (tiff.page_bytes() + 1000) * pages as u64 > u32::MAX.into();
        Ok(tiff)
    }

    fn page_bytes(&self) -> u64 {
        u64::from(self.rows) * u64::from(self.columns) * self.size as u64
    }

    /// An offset or a count, as wide as this kind of TIFF has them.
    fn word(&self, value: u64) -> Vec<u8> {
        value.to_le_bytes()[..if self.big { 8 } else { 4 }].to_vec()
    }

    pub fn header_and_trailer(&self) -> (Vec<u8>, Vec<u8>) {
        let start = HEADER_LEN + self.page_bytes() * self.pages as u64;
        let mut header = [if self.big { &b"II+\0\x08\0\0\0"[..] } else { b"II*\0" }, &self.word(start)].concat();
        header.resize(HEADER_LEN as usize, 0);
        let mut trailer = Vec::new();
        for page in 0..self.pages {
            trailer.extend(self.directory(page, start + trailer.len() as u64));
        }
        (header, trailer)
    }

    fn fields(&self, page: usize) -> impl Iterator<Item = (u16, Field)> {
        let Spacing { row, column, .. } = self.spacing.unwrap_or(Spacing::new(1.0, 1.0));
        let fields = [
            (256, Field::Long(self.columns)),
            (257, Field::Long(self.rows)),
            (258, Field::Short(8 * self.size as u16)),
            (259, Field::Short(1)), // no compression
            (262, Field::Short(1)), // black is zero
            (270, Field::Text(self.description.clone())),
            (273, Field::Offset(HEADER_LEN + self.page_bytes() * page as u64)),
            (277, Field::Short(1)),        // samples per pixel
            (278, Field::Long(self.rows)), // rows per strip
            (279, Field::Offset(self.page_bytes())),
            (282, Field::Rational(1.0 / column)),
            (283, Field::Rational(1.0 / row)),
            (296, Field::Short(1)), // the unit is in the description
            (339, Field::Short(3)), // floating point
        ];
        fields.into_iter().filter(move |(tag, _)| page == 0 || *tag != 270)
    }

    /// The directory that starts at offset `at`, followed by the values that are too long for it.
    fn directory(&self, page: usize, at: u64) -> Vec<u8> {
        let (entries, word) = (self.fields(page).count(), self.word(0).len());
        let mut directory = (entries as u64).to_le_bytes()[..if self.big { 8 } else { 2 }].to_vec();
        let end = at + (directory.len() + entries * (4 + 2 * word) + word) as u64;
        let mut long_values = Vec::new();
        for (tag, field) in self.fields(page) {
            let (type_code, count, mut value): (u16, _, _) = match field {
                Field::Short(value) => (3, 1, value.to_le_bytes().to_vec()),
                Field::Long(value) => (4, 1, value.to_le_bytes().to_vec()),
                Field::Offset(value) => (if self.big { 16 } else { 4 }, 1, self.word(value)),
                Field::Rational(value) => (5, 1, rational(value).map(u32::to_le_bytes).concat()),
                Field::Text(text) => (2, text.len() as u64 + 1, (text + "\0").into_bytes()),
            };
            if value.len() > word {
                value.resize(value.len().next_multiple_of(2), 0);
                let offset = end + long_values.len() as u64;
                long_values.append(&mut value);
                value = self.word(offset);
            }
            value.resize(word, 0);
            directory.extend([&tag.to_le_bytes()[..], &type_code.to_le_bytes(), &self.word(count), &value].concat());
        }
        directory.extend(self.word(if page + 1 < self.pages { end + long_values.len() as u64 } else { 0 }));
        [directory, long_values].concat()
    }
}

fn rational(value: f64) -> [u32; 2] {
    let denominator = (f64::from(u32::MAX) / value.max(1.0)).floor().max(1.0);
    [((value * denominator).round() as u32).max(1), denominator as u32]
}

fn description(shape: &[usize], pages: usize, spacing: Option<Spacing>) -> String {
    let mut text = format!("ImageJ=1.11a\nimages={pages}\n");
    let names: &[&str] = if shape.len() == 5 { &["channels", "slices", "frames"] } else { &["slices", "frames"] };
    let mut line = |key: &str, value: &dyn std::fmt::Display| writeln!(text, "{key}={value}").unwrap_or(());
    names.iter().zip(shape.iter().rev().skip(2)).for_each(|(name, len)| line(name, len));
    if let Some(spacing) = spacing {
        line("unit", &spacing.unit.map_or("unit", |unit| unit.symbol()));
        // ImageJ would take 1, whatever the pixel size.
        spacing.slice.or((pages > 1).then_some(spacing.column)).inspect(|slice| line("spacing", slice));
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bigtiff_starts_where_offsets_outgrow_32_bits() {
        assert!(!Tiff::new(&[1023, 1024, 1024], 4, None).unwrap().big);
        assert!(Tiff::new(&[1024, 1024, 1024], 4, None).unwrap().big);
    }
}
