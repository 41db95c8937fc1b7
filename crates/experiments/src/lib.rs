#![doc = include_str!("../README.md")]

mod error;
mod folder;
pub mod pet;
mod report;
pub mod spectral;
mod stopwatch;

pub use error::Error;
pub use folder::Folder;
pub use report::{Axis, Curve, Page, Plot, Table};

use self::stopwatch::{Stopwatch, on_one_thread};

/// How large a study is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Size {
    /// The paper's.
    Full,
    /// Small enough to run in under a minute.
    Quick,
    /// Small enough for a test.
    Tiny,
}
