//! Checks of the assumptions and conclusions of the convergence theorems, to run on one's own operator.

mod banach;
mod fejer;
mod orbit;
mod sampler;
mod trend;

pub use banach::Banach;
pub use fejer::{FejerViolation, fejer_violation};
pub use orbit::{Behaviour, Orbit};
pub use sampler::{Counterexample, Sampler};
pub use trend::Rate;

/// The error, relative to the vectors involved, that is put down to rounding.
fn rounding<T: linop::Real>() -> f64 {
    8.0 * T::EPSILON.as_f64()
}
