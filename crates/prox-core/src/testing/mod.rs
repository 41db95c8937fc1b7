//! Seeded property tests for any convex function, this crate's or your own.
//!
//! Each check draws 256 cases: entries up to 20 in size with zeros and ties among them, and steps from 0.05 to 20,
//! scalar or as diagonal as the function's [`Coupling`](crate::Coupling) allows. A failure is shrunk to a simple one.
//!
//! ```
//! use prox_core::{Function, Prox, Step, Value, testing};
//!
//! /// `|x|^2`, with the prox of `|x|^2 / 2`.
//! struct Square;
//! impl Function for Square {}
//! impl Value<f64> for Square {
//!     fn value(&self, x: &[f64]) -> f64 {
//!         x.iter().map(|x| x * x).sum()
//!     }
//! }
//! impl Prox<f64> for Square {
//!     fn prox(&self, x: &mut [f64], step: Step<'_, f64>) {
//!         step.update(x, [], |x, t, []| x / (1.0 + t));
//!     }
//! }
//!
//! let failure = testing::check_prox(&Square, 3).unwrap_err();
//! assert!(failure.to_string().contains("the variational inequality"));
//! ```

mod cases;
mod laws;

pub use cases::Failure;
use linop::Real;

use crate::{Conjugate, Prox, Smooth, Value};

/// Checks the prox on vectors of length `len`: it lands in the domain, solves the variational inequality, is firmly
/// nonexpansive, agrees with the conjugate prox by Moreau's identity, and bears out the stated strong convexity.
pub fn check_prox<T: Real>(f: &(impl Value<T> + Prox<T>), len: usize) -> Result<(), Failure> {
    cases::run(f, len, &|case| laws::prox(f, f, case))
}

/// [`check_prox`], and the Fenchel-Young inequality with equality at each prox and its conjugate prox.
pub fn check_function<T: Real>(f: &(impl Value<T> + Prox<T> + Conjugate<T>), len: usize) -> Result<(), Failure> {
    check_prox(f, len)?;
    cases::run(f, len, &|case| laws::fenchel_young(f, f, f, case))
}

/// Checks the gradient against differences of the value, and against the stated Lipschitz constant.
/// Where the value is infinite, the points are moved into the positive orthant.
pub fn check_gradient<T: Real>(f: &(impl Value<T> + Smooth<T>), len: usize) -> Result<(), Failure> {
    cases::run(f, len, &|case| laws::gradient(f, f, case))
}
