//! Each format turns a header into a [`Stored`] array, whose [`Reader`] fetches any block of it.

mod detect;
mod folder;
mod hdf5;
mod interfile;
mod matlab;
mod matrix_market;
mod named;
mod nifti;
mod npy;
mod png;
mod raw;
mod reversed;
mod sample;
mod scan;
mod source;
mod table;
mod text;
mod tiff;

use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;

pub use matrix_market::{read_matrix, read_matrix_size};
pub use scan::Scan;
pub use source::{Source, read_list, read_table};

use crate::array::Values;
use crate::{Array, Cause, Orientation, SinogramGeometry, Spacing};

/// A range along each axis.
type Block = [Range<usize>];

trait Reader: Send + Sync {
    /// Fills `out` in row-major order. The block is within the shape, not empty, and as large as `out`.
    fn read(&self, block: &Block, out: Values<'_>) -> Result<(), Cause>;
}

impl Reader for Array<f64> {
    fn read(&self, block: &Block, out: Values<'_>) -> Result<(), Cause> {
        let (len, starts) = runs(&self.shape, block);
        out.fill(starts.flat_map(|start| &self.values[start..][..len]).copied());
        Ok(())
    }
}

/// Reads `slope * value + intercept`.
struct Calibrated {
    stored: Box<dyn Reader>,
    slope: f64,
    intercept: f64,
}

impl Reader for Calibrated {
    fn read(&self, block: &Block, mut out: Values<'_>) -> Result<(), Cause> {
        self.stored.read(block, out.part(0, block_len(block)))?;
        let calibrated = |value: f64| self.slope * value + self.intercept;
        match out {
            Values::F32(values) => values.iter_mut().for_each(|value| *value = calibrated((*value).into()) as f32),
            Values::F64(values) => values.iter_mut().for_each(|value| *value = calibrated(*value)),
        }
        Ok(())
    }
}

/// What a header says about an array.
struct Stored {
    shape: Vec<usize>,
    reader: Box<dyn Reader>,
    spacing: Option<Spacing>,
    orientation: Option<Orientation>,
    sinogram: Option<SinogramGeometry>,
    scan: Option<Scan>,
    /// The files that it needs beside the one that was named.
    other_files: Vec<PathBuf>,
}

impl Stored {
    fn new(shape: Vec<usize>, reader: impl Reader + 'static) -> Self {
        Self {
            shape,
            reader: Box::new(reader),
            spacing: None,
            orientation: None,
            sinogram: None,
            scan: None,
            other_files: Vec::new(),
        }
    }
}

fn whole(shape: &[usize]) -> Vec<Range<usize>> {
    shape.iter().map(|&len| 0..len).collect()
}

fn block_len(block: &Block) -> usize {
    block.iter().map(Range::len).product()
}

/// Reports the panic of a decoding library as the damaged file that caused it.
fn guarded<R>(decode: impl FnOnce() -> Result<R, Cause>) -> Result<R, Cause> {
    catch_unwind(AssertUnwindSafe(decode)).unwrap_or_else(|_| Err(Cause::damaged("its decoder gave up on it")))
}

/// The unbroken stretches that make up a block of a row-major array: their common length, and where each starts.
fn runs<'a>(shape: &'a [usize], block: &'a Block) -> (usize, impl Iterator<Item = usize> + 'a) {
    let last_cut = (0..shape.len()).rfind(|&axis| block[axis].len() != shape[axis]).unwrap_or(0);
    let starts = (0..block_len(&block[..last_cut])).map(move |mut run| {
        let (mut start, mut stride) = (0, 1);
        for (axis, range) in block.iter().enumerate().rev() {
            start += range.start * stride;
            if axis < last_cut {
                start += run % range.len() * stride;
                run /= range.len();
            }
            stride *= shape[axis];
        }
        start
    });
    (block_len(&block[last_cut..]), starts)
}
