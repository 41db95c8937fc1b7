//! The alternating direction method of multipliers.

mod constrained;
mod options;
mod solver;

pub use constrained::Constrained;
pub use options::{Adaptation, AdmmOptions};
pub use solver::Admm;
