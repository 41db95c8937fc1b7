use linop::vector;

use super::rounding;
use crate::{Error, Iteration};

/// A step that led away from the point of [`fejer_violation`].
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct FejerViolation {
    /// The step, counted from 1.
    pub step: usize,
    /// The distance before it.
    pub before: f64,
    /// The distance after it.
    pub after: f64,
}

/// Takes up to `steps` steps, and returns the first that leads away from `point` by more than rounding.
///
/// The Picard iterates of a nonexpansive operator are Fejer monotone: they never move away from any fixed point.
pub fn fejer_violation<A: Iteration + ?Sized>(
    iteration: &mut A,
    point: &[A::Scalar],
    steps: usize,
) -> Result<Option<FejerViolation>, Error> {
    linop::Error::check_vector("the point", iteration.solution().len(), point)?;
    let length = vector::norm(point);
    let mut before = vector::distance(iteration.solution(), point);
    for step in 1..=steps {
        iteration.step();
        let after = vector::distance(iteration.solution(), point);
        if after - before > rounding::<A::Scalar>() * (length + before) || after.is_nan() {
            return Ok(Some(FejerViolation { step, before, after }));
        }
        before = after;
    }
    Ok(None)
}
