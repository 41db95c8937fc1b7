//! Convex functions with their values, proximal maps and conjugates.

mod calculus;
mod data;
mod error;
mod norms;
mod planes;
mod scalar;
mod sets;
mod step;
mod traits;

pub use calculus::*;
pub use data::*;
pub use error::Error;
pub use linop::{self, LinearOperator, Real};
pub use norms::*;
pub use sets::*;
pub use step::{Coupling, Step, Steps};
pub use traits::{Accuracy, Conjugate, Function, InexactProx, Prox, Smooth, Value};
