use linop::{Real, vector, with_scratch};

use crate::delegate::inherit;
use crate::{Conjugate, Error, Function, Prox, Smooth, Step, Value};

/// `a f(s x)`: a function with its value or its argument scaled.
///
/// The prox is `prox_{t a s^2 f}(s x) / s`. The conjugate is `a f*(p / (a s))`.
#[derive(Debug, Clone)]
pub struct Scaled<F> {
    function: F,
    weight: f64,
    stretch: f64,
}

impl<F: Function> Scaled<F> {
    /// `weight f(x)`, for `weight > 0`.
    pub fn new(function: F, weight: f64) -> Result<Self, Error> {
        Ok(Self { function, weight: Error::check_positive("the weight", weight)?, stretch: 1.0 })
    }

    /// `f(factor x)`, for a nonzero factor of either sign.
    pub fn argument(function: F, factor: f64) -> Result<Self, Error> {
        let stretch = Error::check("the factor", "nonzero and finite", factor, factor.is_normal())?;
        Ok(Self { function, weight: 1.0, stretch })
    }

    fn curvature(&self) -> f64 {
        self.weight * self.stretch * self.stretch
    }
}

fn scale<T: Real>(x: &mut [T], factor: f64) {
    if factor != 1.0 {
        vector::scale(x, T::of(factor));
    }
}

fn with_multiple<T: Real, R>(x: &[T], factor: f64, job: impl FnOnce(&[T]) -> R) -> R {
    if factor == 1.0 {
        return job(x);
    }
    with_scratch(x.len(), |multiple| {
        multiple.copy_from_slice(x);
        scale(multiple, factor);
        job(multiple)
    })
}

impl<F: Function> Function for Scaled<F> {
    inherit!(check_len, coupling);

    fn strong_convexity(&self) -> f64 {
        self.curvature() * self.function.strong_convexity()
    }
}

impl<T: Real, F: Value<T>> Value<T> for Scaled<F> {
    fn value(&self, x: &[T]) -> f64 {
        self.weight * with_multiple(x, self.stretch, |x| self.function.value(x))
    }
}

impl<T: Real, F: Conjugate<T>> Conjugate<T> for Scaled<F> {
    fn conjugate_value(&self, p: &[T]) -> f64 {
        self.weight * with_multiple(p, 1.0 / (self.weight * self.stretch), |p| self.function.conjugate_value(p))
    }
}

impl<T: Real, F: Prox<T>> Prox<T> for Scaled<F> {
    fn prox(&self, x: &mut [T], step: Step<'_, T>) {
        scale(x, self.stretch);
        self.function.prox(x, step.scaled(self.curvature()));
        scale(x, 1.0 / self.stretch);
    }
    fn conjugate_prox(&self, p: &mut [T], step: Step<'_, T>) {
        scale(p, 1.0 / (self.weight * self.stretch));
        self.function.conjugate_prox(p, step.scaled(1.0 / self.curvature()));
        scale(p, self.weight * self.stretch);
    }
}

impl<T: Real, F: Smooth<T>> Smooth<T> for Scaled<F> {
    fn gradient(&self, x: &[T], out: &mut [T]) {
        with_multiple(x, self.stretch, |x| self.function.gradient(x, out));
        scale(out, self.weight * self.stretch);
    }
    fn lipschitz(&self) -> Option<f64> {
        Some(self.curvature() * self.function.lipschitz()?)
    }
}
