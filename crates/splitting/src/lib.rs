//! First-order splitting algorithms for convex problems.

mod backward;
mod balance;
mod error;
mod gradient;
mod primal_dual;
mod sweep;

pub use backward::{Backward, Inexact};
pub use error::Error;
pub use fixedpoint::{self, Driver, Iteration, Outcome, Progress, Status, Stop};
pub use gradient::{ForwardBackward, ForwardBackwardOptions, Momentum};
pub use linop::{self, LinearOperator, Real};
pub use primal_dual::{Pdhg, PdhgOptions};
pub use prox_core::{self, Accuracy, Conjugate, Function, InexactProx, Prox, Smooth, Step, Steps, Value};
