use linop::{Real, vector, with_scratch};

use crate::scalar::shrink;
use crate::{Error, Function, Step};

/// A vector `c` that moves the argument of one of `f` and `f*`, and tilts the other.
#[derive(Debug, Clone)]
pub(crate) struct Shift<T>(pub(crate) Vec<T>);

impl<T: Real> Shift<T> {
    pub(super) fn new(name: &'static str, vector: Vec<T>, function: &impl Function) -> Result<Self, Error> {
        function.check_len(vector.len())?;
        linop::Error::check_finite(name, &vector)?;
        Ok(Self(vector))
    }

    /// Lends `job` the vector `x - c`.
    pub(super) fn moved<R>(&self, x: &[T], job: impl FnOnce(&mut [T]) -> R) -> R {
        with_scratch(x.len(), |moved| {
            vector::update(moved, [x, &self.0], |_, [x, c]| x - c);
            job(moved)
        })
    }

    /// `value(x - c)`. Adding a large `c` rounds a point of a small ball out of it, so an infinite value
    /// gets a second chance with that rounding taken off.
    pub(super) fn moved_value(&self, x: &[T], value: impl Fn(&[T]) -> f64) -> f64 {
        self.moved(x, |moved| match value(moved) {
            f64::INFINITY => {
                vector::update(moved, [x], |moved, [x]| shrink(moved, T::EPSILON * x.abs()));
                value(moved)
            }
            finite => finite,
        })
    }

    /// `c + prox(x - c)`.
    pub(super) fn moved_prox(&self, x: &mut [T], prox: impl FnOnce(&mut [T])) {
        vector::axpy(x, -T::ONE, &self.0);
        prox(x);
        vector::axpy(x, T::ONE, &self.0);
    }

    /// `x - t c`.
    pub(super) fn tilt(&self, x: &mut [T], step: Step<'_, T>) {
        step.update(x, [&self.0], |x, t, [c]| x - t * c);
    }
}
