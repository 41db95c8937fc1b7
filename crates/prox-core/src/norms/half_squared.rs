use linop::{Real, vector};

use crate::{Conjugate, Coupling, Function, Prox, Smooth, Step, Value};

/// `|x|^2 / 2`, the one function that is its own conjugate. The prox is `x / (1 + t)`.
#[derive(Debug, Clone, Copy, Default)]
pub struct HalfSquaredNorm;

impl Function for HalfSquaredNorm {
    fn coupling(&self) -> Coupling {
        Coupling::Separable
    }
    fn strong_convexity(&self) -> f64 {
        1.0
    }
}

impl<T: Real> Value<T> for HalfSquaredNorm {
    fn value(&self, x: &[T]) -> f64 {
        0.5 * vector::dot(x, x)
    }
}

impl<T: Real> Conjugate<T> for HalfSquaredNorm {
    fn conjugate_value(&self, p: &[T]) -> f64 {
        self.value(p)
    }
}

impl<T: Real> Prox<T> for HalfSquaredNorm {
    fn prox(&self, x: &mut [T], step: Step<'_, T>) {
        step.update(x, [], |x, t, []| x * (T::ONE / (T::ONE + t)));
    }
    fn conjugate_prox(&self, p: &mut [T], step: Step<'_, T>) {
        self.prox(p, step);
    }
}

impl<T: Real> Smooth<T> for HalfSquaredNorm {
    fn gradient(&self, x: &[T], out: &mut [T]) {
        out.copy_from_slice(x);
    }
    fn lipschitz(&self) -> Option<f64> {
        Some(1.0)
    }
}
