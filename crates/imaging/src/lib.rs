//! Variational imaging.

mod cosine;
mod error;
mod gradient;
mod grid;
mod neighbours;
mod tv;

pub use cosine::CosineTransform;
pub use error::Error;
pub use gradient::Gradient;
pub use grid::Grid;
pub use neighbours::Neighbours;
pub use splitting::{self, LinearOperator, Real};
pub use tv::TotalVariation;
