#![doc = include_str!("../README.md")]

mod alpha;
mod coverage;
mod ct;
mod error;
mod fbp;
mod geometry;
mod interpolate;
mod kronecker;
mod pet;
mod phantom;
mod projector;
pub mod raw;
mod solver;
pub mod spectral;
mod subsets;
mod system;
mod validation;

pub use ct::Ct;
pub use error::Error;
pub use fbp::{Fbp, Filter};
pub use geometry::{Detector, Geometry, even_angles};
pub use imaging::{self, Grid, Neighbours, Regularizer};
pub use kronecker::Kronecker;
pub use pet::{Method, Pet, Tuning};
pub use phantom::{Ellipse, Phantom};
pub use projector::Projector;
pub use solver::Solver;
pub use splitting::{self, Driver, Iteration, LinearOperator, Outcome, Real, Status, Stop};
pub use sprs;
pub use system::System;
