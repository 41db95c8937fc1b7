#![doc = include_str!("../README.md")]

mod basic;
mod cg;
mod combine;
mod counted;
mod dense;
mod error;
#[cfg(feature = "faer")]
mod faer_adapter;
mod norm;
mod operator;
mod real;
mod scratch;
pub mod simd;
#[cfg(feature = "sprs")]
mod sprs_adapter;
pub mod vector;

pub use basic::{Diagonal, Identity};
pub use cg::{CgOutcome, ConjugateGradient};
pub use combine::{Composition, Multiple, Stack, Transpose};
pub use counted::Counted;
pub use dense::DenseMatrix;
pub use error::Error;
pub use norm::{adjoint_mismatch, estimate_norm, norm_for_steps};
pub use operator::LinearOperator;
pub use real::Real;
pub use scratch::with_scratch;
