use linop::{Real, vector};

use crate::scalar::indicator;
use crate::{Conjugate, Coupling, Function, Prox, Smooth, Step, Value};

/// The function 0, for a term that a problem does not have.
///
/// The prox is the identity. The conjugate is the indicator of the origin.
#[derive(Debug, Clone, Copy, Default)]
pub struct Zero;

impl Function for Zero {
    fn coupling(&self) -> Coupling {
        Coupling::Separable
    }
}

impl<T: Real> Value<T> for Zero {
    fn value(&self, _: &[T]) -> f64 {
        0.0
    }
}

impl<T: Real> Conjugate<T> for Zero {
    fn conjugate_value(&self, p: &[T]) -> f64 {
        vector::sum([p], |[p]| indicator::<T>(p.abs().as_f64(), 0.0))
    }
}

impl<T: Real> Prox<T> for Zero {
    fn prox(&self, _: &mut [T], _: Step<'_, T>) {}
    fn conjugate_prox(&self, p: &mut [T], _: Step<'_, T>) {
        p.fill(T::ZERO);
    }
}

impl<T: Real> Smooth<T> for Zero {
    fn gradient(&self, _: &[T], out: &mut [T]) {
        out.fill(T::ZERO);
    }
    fn lipschitz(&self) -> Option<f64> {
        Some(0.0)
    }
}
