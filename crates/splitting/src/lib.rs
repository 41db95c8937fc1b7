//! First-order splitting algorithms for convex problems.

mod backward;
mod error;

pub use backward::{Backward, Inexact};
pub use error::Error;
pub use fixedpoint::{self, Driver, Iteration, Outcome, Progress, Status, Stop};
pub use linop::{self, LinearOperator, Real};
pub use prox_core::{self, Accuracy, Conjugate, Function, InexactProx, Prox, Smooth, Step, Steps, Value};
