use linop::{Real, vector};

use super::shift::Shift;
use crate::delegate::inherit;
use crate::error::check_argument;
use crate::{Conjugate, Error, Function, Prox, Smooth, Step, Value};

/// `f(x) + <c, x>`. With [`Zero`](crate::Zero) for `f` it is a linear function.
///
/// The prox is `prox_{t f}(x - t c)`. The conjugate is `f*(p - c)`.
#[derive(Debug, Clone)]
pub struct PlusLinear<T, F> {
    pub(crate) function: F,
    pub(crate) slope: Shift<T>,
}

impl<T: Real, F: Function> PlusLinear<T, F> {
    /// `function` plus the inner product with `slope`.
    pub fn new(function: F, slope: Vec<T>) -> Result<Self, Error> {
        Ok(Self { slope: Shift::new("the slope", slope, &function)?, function })
    }
}

impl<T: Real, F: Function> Function for PlusLinear<T, F> {
    inherit!(coupling, strong_convexity);

    fn check_len(&self, len: usize) -> Result<(), Error> {
        check_argument(self.slope.0.len(), len)
    }
}

impl<T: Real, F: Value<T>> Value<T> for PlusLinear<T, F> {
    fn value(&self, x: &[T]) -> f64 {
        self.function.value(x) + vector::dot(&self.slope.0, x)
    }
}

impl<T: Real, F: Conjugate<T>> Conjugate<T> for PlusLinear<T, F> {
    fn conjugate_value(&self, p: &[T]) -> f64 {
        self.slope.moved_value(p, |p| self.function.conjugate_value(p))
    }
}

impl<T: Real, F: Prox<T>> Prox<T> for PlusLinear<T, F> {
    fn prox(&self, x: &mut [T], step: Step<'_, T>) {
        self.slope.tilt(x, step);
        self.function.prox(x, step);
    }
    fn conjugate_prox(&self, p: &mut [T], step: Step<'_, T>) {
        self.slope.moved_prox(p, |p| self.function.conjugate_prox(p, step));
    }
}

impl<T: Real, F: Smooth<T>> Smooth<T> for PlusLinear<T, F> {
    fn gradient(&self, x: &[T], out: &mut [T]) {
        self.function.gradient(x, out);
        vector::axpy(out, T::ONE, &self.slope.0);
    }
    fn lipschitz(&self) -> Option<f64> {
        self.function.lipschitz()
    }
}
