//! Grey PNG images, as the stored integers.

use std::fs::File;
use std::io::BufReader;
use std::path::{Path, PathBuf};

use png::{ColorType, Decoder, DecodingError, Limits};

use super::raw::MAX_DEFLATE_RATIO;
use super::{Block, Reader, Stored};
use crate::Cause;
use crate::array::{Values, zeros};

struct Png(PathBuf);

fn cause(error: DecodingError) -> Cause {
    match error {
        DecodingError::IoError(error) => error.into(),
        other => Cause::damaged(other),
    }
}

fn decoder(path: &Path) -> Result<png::Reader<BufReader<File>>, Cause> {
    Decoder::new_with_limits(BufReader::new(File::open(path)?), Limits::default()).read_info().map_err(cause)
}

pub(super) fn open(path: &Path) -> Result<Stored, Cause> {
    let decoder = decoder(path)?;
    let info = decoder.info();
    let refuse = |what| Err(Cause::unsupported(format!("{what}; convert it to one plain grey image")));
    match info.color_type {
        ColorType::Grayscale if info.animation_control.is_some() => return refuse("an animated PNG"),
        ColorType::Grayscale => {}
        ColorType::GrayscaleAlpha => return refuse("a PNG with an alpha channel"),
        ColorType::Indexed => return refuse("a PNG with a colour palette"),
        ColorType::Rgb | ColorType::Rgba => return refuse("a colour (RGB) PNG"),
    }
    let needed = decoder.output_buffer_size().map_or(u64::MAX, |bytes| bytes as u64);
    Cause::check_holds(needed, path.metadata()?.len().saturating_mul(MAX_DEFLATE_RATIO))?;
    Ok(Stored::new(vec![info.height as usize, info.width as usize], Png(path.into())))
}

impl Reader for Png {
    fn read(&self, block: &Block, mut out: Values<'_>) -> Result<(), Cause> {
        let mut decoder = decoder(&self.0)?;
        let mut bytes = zeros(decoder.output_buffer_size().unwrap_or(usize::MAX))?;
        let frame = decoder.next_frame(&mut bytes).map_err(cause)?;
        let (bits, columns) = (frame.bit_depth as usize, &block[1]);
        for (index, row) in block[0].clone().enumerate() {
            let row = &bytes[row * frame.line_size..];
            let pixel = |column: usize| match bits {
                16 => f64::from(u16::from_be_bytes([row[2 * column], row[2 * column + 1]])),
                _ => f64::from(row[column * bits / 8] << (column * bits % 8) >> (8 - bits)),
            };
            out.part(index * columns.len(), columns.len()).fill(columns.clone().map(pixel));
        }
        Ok(())
    }
}
