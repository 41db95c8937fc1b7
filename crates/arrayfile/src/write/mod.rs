//! Every format but PNG is a header, the samples in little-endian row-major order, and perhaps a trailer.

mod destination;
mod nifti;
mod npy;
mod picture;
mod tiff;
mod writer;

pub use destination::{Destination, WholeFile};
pub use writer::Writer;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Format {
    Npy,
    Tiff,
    Nifti,
    NiftiGzip,
    Png,
}

/// Any shape as `(slices, rows, columns)`: missing axes have length 1, and further ones count as slices.
fn as_volume(shape: &[usize]) -> (usize, usize, usize) {
    match *shape {
        [] => (1, 1, 1),
        [columns] => (1, 1, columns),
        [ref leading @ .., rows, columns] => (leading.iter().product(), rows, columns),
    }
}
