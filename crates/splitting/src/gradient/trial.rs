use linop::{Real, vector, with_scratch};
use prox_core::{Smooth, Step};

use crate::error::{check_vector, parameter, require};
use crate::sweep::{square, sweep};
use crate::{Backward, Error};

/// A search gives up after this many trials. Each at least halves the step.
pub(super) const MOST_TRIALS: usize = 200;

/// Checks the start against both functions and prepares the prox.
pub(super) fn prepare<T: Real>(g: &impl Smooth<T>, h: &mut impl Backward<T>, start: &[T]) -> Result<(), Error> {
    check_vector("the start", start.len(), start)?;
    g.check_len(start.len())?;
    h.prepare(start.len())
}

/// The Lipschitz constant of the gradient of `g`, if it has one above 0.
pub(super) fn lipschitz<T: Real>(g: &impl Smooth<T>) -> Result<Option<f64>, Error> {
    let Some(l) = g.lipschitz() else { return Ok(None) };
    parameter("the Lipschitz constant", "finite and at least 0", l, l.is_finite() && l >= 0.0)?;
    Ok((l > 0.0).then_some(l))
}

/// A first step to try, in the units of the problem if the point has a length.
pub(super) fn first_step<T: Real>(point: &[T], gradient: &[T]) -> f64 {
    let step = vector::norm(point) / vector::norm(gradient);
    if step.is_normal() { step } else { 1.0 }
}

/// The gradient at a point, and at the end of a trial step from it.
#[derive(Debug, Clone)]
pub(super) struct Trial<T> {
    pub(super) gradient: Vec<T>,
    next_gradient: Vec<T>,
}

/// What a trial step `d` has met.
pub(super) struct Encounter {
    /// `<change of the gradient, d>`.
    pub(super) bend: f64,
    /// `sum d^2 / step`.
    pub(super) energy: f64,
    /// Whether `d` is lost in the rounding of the point, so that `bend` is noise.
    pub(super) negligible: bool,
}

impl<T: Real> Trial<T> {
    pub(super) fn new(len: usize) -> Self {
        Self { gradient: vec![T::ZERO; len], next_gradient: vec![T::ZERO; len] }
    }

    /// Steps from `point` to `next` and takes the gradient there.
    pub(super) fn attempt(
        &mut self,
        g: &dyn Smooth<T>,
        prox: &mut dyn FnMut(&mut [T], Step<'_, T>),
        point: &[T],
        step: Step<'_, T>,
        next: &mut [T],
    ) -> Encounter {
        step.update(next, [point, &self.gradient], |_, t, [y, gradient]| y - t * gradient);
        prox(next, step);
        g.gradient(next, &mut self.next_gradient);
        let [bend, moved, length] =
            sweep([], [point, next, &self.gradient, &self.next_gradient], |[], [y, x, at_y, at_x]| {
                ([], [(at_x - at_y).as_f64() * (x - y).as_f64(), square(x - y), square(y)])
            });
        let energy = match step.as_scalar() {
            Some(t) => moved / t.as_f64(),
            None => with_scratch(point.len(), |scaled| {
                step.update(scaled, [point, next], |_, t, [y, x]| (x - y) / t.sqrt());
                vector::dot(scaled, scaled)
            }),
        };
        Encounter { bend, energy, negligible: bend.is_finite() && moved <= 4.0 * square(T::EPSILON) * length }
    }

    /// Makes the end of the trial step the point.
    pub(super) fn accept(&mut self) {
        std::mem::swap(&mut self.gradient, &mut self.next_gradient);
    }
}

/// The Lipschitz constant of the gradient of `g`, for an algorithm `what` that cannot do without it.
pub(crate) fn known_lipschitz<T: Real>(what: &'static str, g: &impl Smooth<T>) -> Result<f64, Error> {
    require(g.lipschitz().is_some(), what, "a smooth term that knows the Lipschitz constant of its gradient")?;
    Ok(lipschitz(g)?.unwrap_or(0.0))
}
