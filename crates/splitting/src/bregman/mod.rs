//! Methods that measure their steps by a Bregman distance.

mod iteration;
mod linearised;
mod proximal_point;
mod split;

use fixedpoint::{Driver, Iteration, Outcome, Status, Stop};
pub use iteration::BregmanIteration;
pub use linearised::LinearisedBregman;
pub use proximal_point::BregmanProximalPoint;
pub use split::SplitBregman;

use crate::Error;

/// An iteration towards `A x = f` that regularises by stopping early.
pub trait IterativeRegularization: Iteration {
    /// `|A x - f|`. It costs no operator call, and may be infinite before the first step.
    fn discrepancy(&self) -> f64;

    /// Runs until the discrepancy principle holds, `|A x - f| <= noise`, which counts as converged, or until `stop`
    /// says so. `noise` is the Euclidean length of the error in `f`, or slightly more. Use a plain [`Stop::after`]:
    /// the iterates may rest for a while and then move on.
    fn run_to_discrepancy(&mut self, noise: f64, stop: &Stop) -> Result<Outcome, Error>
    where
        Self: Sized,
    {
        prox_core::Error::check_non_negative("the noise level", noise)?;
        if self.discrepancy() <= noise {
            let mut outcome = self.run(&Stop::after(0));
            outcome.status = Status::Converged;
            return Ok(outcome);
        }
        Ok(Driver::new(self, stop).measure(Self::discrepancy, noise).run())
    }
}
