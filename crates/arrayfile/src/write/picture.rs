//! An 8-bit grey PNG to look at: an image, or a sheet of slices of a volume.

use std::io;

use super::as_volume;
use crate::array::zeros;
use crate::{Cause, Element};

const MAX_SLICES: usize = 16;
const MAX_PIXELS: usize = 1 << 28;

pub(super) struct Picture {
    rows: usize,
    columns: usize,
    /// The slices on the sheet, in rising order.
    shown: Vec<usize>,
    values: Vec<f64>,
    position: usize,
    window: Option<(f64, f64)>,
}

impl Picture {
    pub fn new(shape: &[usize], window: Option<(f64, f64)>) -> Result<Self, Cause> {
        if let Some((black, white)) = window.filter(|(black, white)| !(white - black).is_normal()) {
            return Err(Cause::Request(format!(
                "the grey window needs two different finite ends, not {black}, {white}"
            )));
        }
        let (slices, rows, columns) = as_volume(shape);
        let tiles = slices.min(MAX_SLICES);
        if tiles * rows * columns > MAX_PIXELS {
            return Err(Cause::TooLarge(format!("a picture may have up to {MAX_PIXELS} pixels; write .npy or .tif")));
        }
        let shown = (0..tiles).map(|tile| (2 * tile + 1) * slices / (2 * tiles)).collect();
        Ok(Self { rows, columns, shown, values: zeros(tiles * rows * columns)?, position: 0, window })
    }

    pub fn append<T: Element>(&mut self, mut values: &[T]) {
        let area = self.rows * self.columns;
        while !values.is_empty() {
            let (slice, within) = (self.position / area, self.position % area);
            let (piece, rest) = values.split_at(values.len().min(area - within));
            if let Ok(tile) = self.shown.binary_search(&slice) {
                self.values[tile * area + within..].iter_mut().zip(piece).for_each(|(to, from)| *to = from.widen());
            }
            self.position += piece.len();
            values = rest;
        }
    }

    pub fn encode(&self) -> io::Result<Vec<u8>> {
        let (black, white) = self.window.unwrap_or_else(|| {
            let finite = self.values.iter().filter(|value| value.is_finite());
            finite.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), &value| (low.min(value), high.max(value)))
        });
        let tiles = self.shown.len();
        let across = if tiles <= 4 { tiles } else { (tiles - 1).isqrt() + 1 };
        let (width, height) = (across * self.columns, tiles.div_ceil(across) * self.rows);
        let mut pixels = vec![0; width * height];
        for (index, row) in self.values.chunks_exact(self.columns).enumerate() {
            let (tile, y) = (index / self.rows, index % self.rows);
            let start = (tile / across * self.rows + y) * width + tile % across * self.columns;
            // The cast clamps, and turns NaN into black.
            let grey = row.iter().map(|value| ((value - black) / (white - black) * 255.0 + 0.5) as u8);
            pixels[start..].iter_mut().zip(grey).for_each(|(to, grey)| *to = grey);
        }
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, width as u32, height as u32);
        encoder.set_color(png::ColorType::Grayscale);
        encoder.set_compression(png::Compression::Fast);
        let mut writer = encoder.write_header()?;
        writer.write_image_data(&pixels)?;
        writer.finish()?;
        Ok(bytes)
    }
}
