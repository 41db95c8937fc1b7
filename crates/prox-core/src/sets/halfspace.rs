use linop::{Real, vector};

use crate::error::{check_argument, require};
use crate::scalar::indicator;
use crate::{Conjugate, Error, Function, Prox, Step, Value};

/// The indicator of `<a, x> <= b`.
///
/// The prox is `x - (<a, x> - b)_+ a / |a|^2`. The conjugate is `s b` at `p = s a` with `s >= 0`.
#[derive(Debug, Clone)]
pub struct Halfspace<T> {
    normal: Vec<T>,
    offset: f64,
    square: f64,
}

impl<T: Real> Halfspace<T> {
    /// The halfspace with a nonzero `normal` `a` and the `offset` `b`.
    pub fn new(normal: Vec<T>, offset: f64) -> Result<Self, Error> {
        linop::Error::check_finite("the normal", &normal)?;
        Error::check("the offset", "finite", offset, offset.is_finite())?;
        let square = vector::dot(&normal, &normal);
        require(square.is_normal(), "the normal", "nonzero, with a length from 1e-150 to 1e150")?;
        Ok(Self { normal, offset, square })
    }

    /// `(<a, x> - b)_+ / |a|^2`.
    fn multiple(&self, x: &[T], offset: f64) -> f64 {
        (vector::dot(&self.normal, x) - offset).at_least(0.0) / self.square
    }
}

impl<T: Real> Function for Halfspace<T> {
    fn check_len(&self, len: usize) -> Result<(), Error> {
        check_argument(self.normal.len(), len)
    }
}

impl<T: Real> Value<T> for Halfspace<T> {
    fn value(&self, x: &[T]) -> f64 {
        let size = vector::sum([x, &self.normal], |[x, a]| (x.as_f64() * a.as_f64()).abs());
        indicator::<T>(vector::dot(&self.normal, x) - self.offset, size)
    }
}

impl<T: Real> Conjugate<T> for Halfspace<T> {
    fn conjugate_value(&self, p: &[T]) -> f64 {
        let s = self.multiple(p, 0.0);
        let off_ray = vector::sum([p, &self.normal], move |[p, a]| (p.as_f64() - s * a.as_f64()).powi(2));
        s * self.offset + indicator::<T>(off_ray.sqrt(), vector::norm(p))
    }
}

impl<T: Real> Prox<T> for Halfspace<T> {
    fn prox(&self, x: &mut [T], _: Step<'_, T>) {
        let s = self.multiple(x, self.offset);
        vector::axpy(x, T::of(-s), &self.normal);
        // A far point lands with the rounding of its own size. Mirror what is left outside to the inside.
        if s > 0.0 && self.value(x) > 0.0 {
            vector::axpy(x, T::of(-2.0 * self.multiple(x, self.offset)), &self.normal);
        }
    }
    fn conjugate_prox(&self, p: &mut [T], step: Step<'_, T>) {
        let s = T::of(self.multiple(p, step.shared() * self.offset));
        vector::update(p, [&self.normal], move |_, [a]| s * a);
    }
}
