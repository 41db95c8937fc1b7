//! From a detector's readings to a sinogram that can be reconstructed. Everything here takes one slice, `(views, bins)`.

mod center;
mod intensities;
mod stripes;
mod suspicion;

pub use center::find_center;
pub use intensities::Transmission;
pub(crate) use intensities::bridge;
pub(crate) use stripes::median;
pub use stripes::remove_stripes;
pub use suspicion::{Suspicion, suspicions};

use linop::Real;

use crate::{Error, Geometry};

fn check_sinogram<T: Real>(geometry: &Geometry, sinogram: &[T]) -> Result<(), Error> {
    geometry.check()?;
    linop::Error::check_len("the sinogram", geometry.rays(), sinogram.len())?;
    Ok(linop::Error::check_finite("the sinogram", sinogram)?)
}
