//! Tomography.

mod error;
mod fbp;
mod geometry;
mod interpolate;
mod phantom;
mod projector;

pub use error::Error;
pub use fbp::{Fbp, Filter};
pub use geometry::{Detector, Geometry, even_angles};
pub use linop::{self, LinearOperator, Real};
pub use phantom::{Ellipse, Phantom};
pub use projector::Projector;
