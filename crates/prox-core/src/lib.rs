#![doc = include_str!("../README.md")]

mod bregman;
mod calculus;
mod data;
mod delegate;
mod error;
mod level;
#[cfg(feature = "faer")]
mod matrix;
mod norms;
mod planes;
mod scalar;
mod sets;
mod step;
mod symmetric;
#[cfg(feature = "testing")]
pub mod testing;
mod traits;
mod transcendental;

pub use bregman::*;
pub use calculus::*;
pub use data::*;
pub use error::Error;
pub use linop::{self, LinearOperator, Real};
#[cfg(feature = "faer")]
pub use matrix::*;
pub use norms::*;
pub use sets::*;
pub use step::{Coupling, Step, Steps};
pub use traits::{Accuracy, Conjugate, Function, InexactProx, Prox, Smooth, Value};
