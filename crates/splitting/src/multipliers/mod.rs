//! Ascent on the dual problem, with a full minimisation in each step.

mod augmented;
mod uzawa;

pub use augmented::MethodOfMultipliers;
pub use uzawa::Uzawa;
