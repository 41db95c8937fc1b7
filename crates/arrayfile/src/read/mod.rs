//! Each format turns a header into a [`Stored`] array, whose [`Reader`] fetches any block of it.

mod npy;
mod raw;
mod reversed;
mod sample;
mod source;

use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;

pub use source::{Scan, Source};

use crate::array::Values;
use crate::{Cause, SinogramGeometry, Spacing};

/// A range along each axis.
type Block = [Range<usize>];

trait Reader: Send + Sync {
    /// Fills `out` in row-major order. The block is within the shape, not empty, and as large as `out`.
    fn read(&self, block: &Block, out: Values<'_>) -> Result<(), Cause>;
}

/// What a header says about an array.
struct Stored {
    shape: Vec<usize>,
    reader: Box<dyn Reader>,
    spacing: Option<Spacing>,
    sinogram: Option<SinogramGeometry>,
    scan: Option<Scan>,
    /// The files that it needs beside the one that was named.
    other_files: Vec<PathBuf>,
}

impl Stored {
    fn new(shape: Vec<usize>, reader: impl Reader + 'static) -> Self {
        Self { shape, reader: Box::new(reader), spacing: None, sinogram: None, scan: None, other_files: Vec::new() }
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
