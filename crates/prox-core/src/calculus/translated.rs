use linop::{Real, vector};

use super::shift::Shift;
use crate::delegate::inherit;
use crate::error::check_argument;
use crate::{Conjugate, Error, Function, Prox, Smooth, Step, Value};

/// `f(x - c)`.
///
/// The prox is `c + prox_{t f}(x - c)`. The conjugate is `f*(p) + <c, p>`.
#[derive(Debug, Clone)]
pub struct Translated<T, F> {
    function: F,
    centre: Shift<T>,
}

impl<T: Real, F: Function> Translated<T, F> {
    /// `function` with its origin moved to `centre`.
    pub fn new(function: F, centre: Vec<T>) -> Result<Self, Error> {
        Ok(Self { centre: Shift::new("the centre", centre, &function)?, function })
    }
}

impl<T: Real, F: Function> Function for Translated<T, F> {
    inherit!(coupling, strong_convexity);

    fn check_len(&self, len: usize) -> Result<(), Error> {
        check_argument(self.centre.0.len(), len)
    }
}

impl<T: Real, F: Value<T>> Value<T> for Translated<T, F> {
    fn value(&self, x: &[T]) -> f64 {
        self.centre.moved_value(x, |x| self.function.value(x))
    }
}

impl<T: Real, F: Conjugate<T>> Conjugate<T> for Translated<T, F> {
    fn conjugate_value(&self, p: &[T]) -> f64 {
        self.function.conjugate_value(p) + vector::dot(&self.centre.0, p)
    }
}

impl<T: Real, F: Prox<T>> Prox<T> for Translated<T, F> {
    fn prox(&self, x: &mut [T], step: Step<'_, T>) {
        self.centre.moved_prox(x, |x| self.function.prox(x, step));
    }
    fn conjugate_prox(&self, p: &mut [T], step: Step<'_, T>) {
        self.centre.tilt(p, step);
        self.function.conjugate_prox(p, step);
    }
}

impl<T: Real, F: Smooth<T>> Smooth<T> for Translated<T, F> {
    fn gradient(&self, x: &[T], out: &mut [T]) {
        self.centre.moved(x, |x| self.function.gradient(x, out));
    }
    fn lipschitz(&self) -> Option<f64> {
        self.function.lipschitz()
    }
}
