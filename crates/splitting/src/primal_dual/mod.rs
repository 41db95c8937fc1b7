//! PDHG and the algorithms that share its step.

mod options;
mod pdhg;
mod state;
mod steps;

pub use options::PdhgOptions;
pub use pdhg::Pdhg;
