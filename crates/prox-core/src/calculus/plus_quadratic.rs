use linop::{Real, vector, with_scratch};

use super::smoothing::{envelope_gradient, prox_of_envelope, prox_with_square};
use crate::delegate::inherit;
use crate::{Conjugate, Error, Function, Prox, Smooth, Step, Value};

/// `f(x) + mu |x|^2 / 2`. Add [`PlusLinear`](crate::PlusLinear) for a square around another centre.
///
/// The prox is `prox_{s f}(x s / t)` with `s = t / (1 + t mu)`. The conjugate is the Moreau envelope of `f*`.
#[derive(Debug, Clone)]
pub struct PlusQuadratic<F> {
    function: F,
    mu: f64,
}

impl<F: Function> PlusQuadratic<F> {
    /// `function`, made strongly convex by `mu > 0`.
    pub fn new(function: F, mu: f64) -> Result<Self, Error> {
        Ok(Self { function, mu: Error::check_positive("the weight of the square", mu)? })
    }
}

impl<F: Function> Function for PlusQuadratic<F> {
    inherit!(check_len, coupling);

    fn strong_convexity(&self) -> f64 {
        self.function.strong_convexity() + self.mu
    }
}

impl<T: Real, F: Value<T>> Value<T> for PlusQuadratic<F> {
    fn value(&self, x: &[T]) -> f64 {
        self.function.value(x) + 0.5 * self.mu * vector::dot(x, x)
    }
}

impl<T: Real, F: Value<T> + Prox<T>> Conjugate<T> for PlusQuadratic<F> {
    fn conjugate_value(&self, p: &[T]) -> f64 {
        with_scratch(p.len(), |maximiser| {
            envelope_gradient(p, maximiser, self.mu, |x, step| self.function.prox(x, step));
            vector::dot(p, maximiser) - self.value(maximiser)
        })
    }
}

impl<T: Real, F: Prox<T>> Prox<T> for PlusQuadratic<F> {
    fn prox(&self, x: &mut [T], step: Step<'_, T>) {
        prox_with_square(x, step, self.mu, |x, step| self.function.prox(x, step));
    }
    fn conjugate_prox(&self, p: &mut [T], step: Step<'_, T>) {
        prox_of_envelope(p, step, self.mu, |p, step| self.function.conjugate_prox(p, step));
    }
}

impl<T: Real, F: Smooth<T>> Smooth<T> for PlusQuadratic<F> {
    fn gradient(&self, x: &[T], out: &mut [T]) {
        self.function.gradient(x, out);
        vector::axpy(out, T::of(self.mu), x);
    }
    fn lipschitz(&self) -> Option<f64> {
        Some(self.function.lipschitz()? + self.mu)
    }
}
