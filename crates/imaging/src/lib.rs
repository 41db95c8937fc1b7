#![doc = include_str!("../README.md")]

mod axes;
mod convolution;
mod cosine;
mod error;
mod frame;
mod gradient;
mod grid;
mod mask;
mod neighbours;
mod regularizer;
mod restoration;
mod solver;
mod statistics;
mod tgv;
mod tv;

pub use convolution::{Convolution, Edges};
pub use cosine::CosineTransform;
pub use error::Error;
pub use frame::HaarFrame;
pub use gradient::Gradient;
pub use grid::Grid;
pub use mask::Mask;
pub use neighbours::Neighbours;
pub use regularizer::Regularizer;
pub use restoration::{AlphaChoice, AlphaRule, Bregman, Noise, Restoration};
pub use solver::Solver;
pub use splitting::{
    self, Accuracy, Driver, InexactProx, Iteration, LinearOperator, Prox, Real, Status, Step, Stop, Value,
};
pub use tgv::TgvOperator;
pub use tv::TotalVariation;
