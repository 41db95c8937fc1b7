#![doc = include_str!("../README.md")]

mod array;
mod error;
mod metadata;
mod read;
mod write;

pub use array::{Array, Element};
pub use error::{Cause, Error};
pub use metadata::{Orientation, SinogramGeometry, Spacing, Unit};
pub use read::{Scan, Source, read_list, read_matrix, read_matrix_size, read_table};
pub use sprs;
#[doc(hidden)]
pub use write::WholeFile;
pub use write::{Destination, Writer};
