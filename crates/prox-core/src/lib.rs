//! Convex functions with their values, proximal maps and conjugates.

mod error;
mod step;
mod traits;

pub use error::Error;
pub use linop::{self, LinearOperator, Real};
pub use step::{Coupling, Step, Steps};
pub use traits::{Accuracy, Conjugate, Function, InexactProx, Prox, Smooth, Value};
