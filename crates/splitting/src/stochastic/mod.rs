//! Gradient methods that look at one term of a sum at a time.

mod gradient;
mod term;

pub use gradient::{Estimator, StochasticGradient};
pub use term::{ImplicitTerm, SmoothTerm, Term};
