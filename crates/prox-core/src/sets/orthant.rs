use linop::{Real, vector};

use crate::scalar::indicator;
use crate::{Conjugate, Coupling, Function, Prox, Step, Value};

/// The indicator of the orthant `x >= 0`.
///
/// The prox is `max(x, 0)`. The conjugate is the indicator of `p <= 0`.
#[derive(Debug, Clone, Copy, Default)]
pub struct NonNegative;

impl Function for NonNegative {
    fn coupling(&self) -> Coupling {
        Coupling::Separable
    }
}

impl<T: Real> Value<T> for NonNegative {
    fn value(&self, x: &[T]) -> f64 {
        vector::sum([x], |[x]| indicator::<T>(-x.as_f64(), 0.0))
    }
}

impl<T: Real> Conjugate<T> for NonNegative {
    fn conjugate_value(&self, p: &[T]) -> f64 {
        vector::sum([p], |[p]| indicator::<T>(p.as_f64(), 0.0))
    }
}

impl<T: Real> Prox<T> for NonNegative {
    fn prox(&self, x: &mut [T], _: Step<'_, T>) {
        // Without the addition the compiler stores only the entries that change, which is several times slower.
        vector::update(x, [], |x, []| x.at_least(T::ZERO) + T::ZERO);
    }
    fn conjugate_prox(&self, p: &mut [T], _: Step<'_, T>) {
        vector::update(p, [], |p, []| p.at_most(T::ZERO) + T::ZERO);
    }
}
