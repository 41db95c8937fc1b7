use linop::{Real, vector, with_scratch};

use super::smoothing::{envelope_gradient, prox_of_envelope, prox_with_square};
use crate::delegate::inherit;
use crate::{Conjugate, Error, Function, Prox, Smooth, Step, Value};

/// `min_y f(y) + |x - y|^2 / (2 lambda)`: a smooth function with the minimisers of `f`.
///
/// The gradient is `(x - prox_{lambda f}(x)) / lambda`, with the Lipschitz constant `1 / lambda`. The prox is
/// `(lambda x + t prox_{(lambda + t) f}(x)) / (lambda + t)`. The conjugate is `f* + lambda |.|^2 / 2`.
#[derive(Debug, Clone)]
pub struct MoreauEnvelope<F> {
    function: F,
    lambda: f64,
}

impl<F: Function> MoreauEnvelope<F> {
    /// The envelope of `function` for `lambda > 0`.
    pub fn new(function: F, lambda: f64) -> Result<Self, Error> {
        Ok(Self { function, lambda: Error::check_positive("the envelope's parameter", lambda)? })
    }
}

impl<F: Function> Function for MoreauEnvelope<F> {
    inherit!(check_len, coupling);

    fn strong_convexity(&self) -> f64 {
        1.0 / (1.0 / self.function.strong_convexity() + self.lambda)
    }
}

impl<T: Real, F: Value<T> + Prox<T>> Value<T> for MoreauEnvelope<F> {
    fn value(&self, x: &[T]) -> f64 {
        with_scratch(x.len(), |y| {
            y.copy_from_slice(x);
            self.function.prox(y, Step::UNIT.scaled(self.lambda));
            self.function.value(y) + vector::distance(x, y).powi(2) / (2.0 * self.lambda)
        })
    }
}

impl<T: Real, F: Conjugate<T>> Conjugate<T> for MoreauEnvelope<F> {
    fn conjugate_value(&self, p: &[T]) -> f64 {
        self.function.conjugate_value(p) + 0.5 * self.lambda * vector::dot(p, p)
    }
}

impl<T: Real, F: Prox<T>> Prox<T> for MoreauEnvelope<F> {
    fn prox(&self, x: &mut [T], step: Step<'_, T>) {
        prox_of_envelope(x, step, self.lambda, |x, step| self.function.prox(x, step));
    }
    fn conjugate_prox(&self, p: &mut [T], step: Step<'_, T>) {
        prox_with_square(p, step, self.lambda, |p, step| self.function.conjugate_prox(p, step));
    }
}

impl<T: Real, F: Prox<T>> Smooth<T> for MoreauEnvelope<F> {
    fn gradient(&self, x: &[T], out: &mut [T]) {
        envelope_gradient(x, out, self.lambda, |p, step| self.function.conjugate_prox(p, step));
    }
    fn lipschitz(&self) -> Option<f64> {
        Some(1.0 / self.lambda)
    }
}
