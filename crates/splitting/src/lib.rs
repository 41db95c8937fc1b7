#![doc = include_str!("../README.md")]

mod admm;
mod backward;
mod balance;
mod bregman;
mod douglas_rachford;
mod error;
mod gradient;
mod multipliers;
mod passes;
mod primal_dual;
mod proximal_point;
mod scaled;
mod stochastic;
pub mod subproblem;
mod sweep;

pub use admm::{Adaptation, Admm, AdmmOptions, Constrained};
pub use backward::{Backward, Inexact};
pub use bregman::{BregmanIteration, BregmanProximalPoint, IterativeRegularization, LinearisedBregman, SplitBregman};
pub use douglas_rachford::DouglasRachford;
pub use error::Error;
pub use fixedpoint::{self, Driver, Iteration, Outcome, Progress, Status, Stop};
pub use gradient::{
    BarzilaiBorwein, CyclicProximalGradient, ForwardBackward, ForwardBackwardOptions, Momentum, NesterovSmoothing,
};
pub use linop::{self, LinearOperator, Real};
pub use multipliers::{MethodOfMultipliers, Uzawa};
pub use primal_dual::{CondatVu, NonlinearOperator, NonlinearPdhg, Pdhg, PdhgOptions, Spdhg, SpdhgOptions};
pub use prox_core::{self, Accuracy, Conjugate, Function, InexactProx, Prox, Smooth, Step, Steps, Value};
pub use proximal_point::{CyclicProximalPoint, ParallelProximalPoint, ProximalPoint};
pub use stochastic::{Estimator, ImplicitTerm, SmoothTerm, StochasticGradient, Term};
