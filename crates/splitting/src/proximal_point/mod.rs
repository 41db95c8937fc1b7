//! Algorithms that take only backward steps.

mod cyclic;
mod parallel;
mod plain;

pub use cyclic::CyclicProximalPoint;
use linop::Real;
pub use parallel::ParallelProximalPoint;
pub use plain::ProximalPoint;

use crate::error::{check_vector, positive};
use crate::{Backward, Error};

/// Checks the arguments that all of them share, and prepares the proxes.
fn prepare<T: Real>(terms: &mut [impl Backward<T>], start: &[T], lambda: f64) -> Result<(), Error> {
    prox_core::Error::check_count("the number of terms", terms.len())?;
    check_vector("the start", start.len(), start)?;
    positive::<T>("lambda", lambda)?;
    terms.iter_mut().try_for_each(|term| term.prepare(start.len()))
}
