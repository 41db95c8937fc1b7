use linop::{Real, vector};

use crate::scalar::positive_root;
use crate::transcendental::log_ratio;
use crate::{Conjugate, Coupling, Function, Prox, Smooth, Step, Value};

/// `-sum ln x` on `x > 0`: the negative Burg entropy, or logarithmic barrier.
///
/// The prox is `(x + sqrt(x^2 + 4 t)) / 2`, evaluated without cancellation. The conjugate is `-sum 1 + ln(-p)`
/// on `p < 0`. The gradient `-1 / x` has no Lipschitz constant.
#[derive(Debug, Clone, Copy, Default)]
pub struct BurgEntropy;

#[inline(always)]
fn barrier(x: f64) -> f64 {
    // Unlike the logarithm, `0 x` hands on a NaN.
    if x <= 0.0 { f64::INFINITY } else { log_ratio(1.0, x) + 0.0 * x }
}

impl Function for BurgEntropy {
    fn coupling(&self) -> Coupling {
        Coupling::Separable
    }
}

impl<T: Real> Value<T> for BurgEntropy {
    fn value(&self, x: &[T]) -> f64 {
        vector::sum(
            [x],
            #[inline(always)]
            |[x]| barrier(x.as_f64()),
        )
    }
}

impl<T: Real> Conjugate<T> for BurgEntropy {
    fn conjugate_value(&self, p: &[T]) -> f64 {
        vector::sum(
            [p],
            #[inline(always)]
            |[p]| barrier(-p.as_f64()) - 1.0,
        )
    }
}

impl<T: Real> Prox<T> for BurgEntropy {
    fn prox(&self, x: &mut [T], step: Step<'_, T>) {
        step.update(x, [], |x, t, []| positive_root(x, t));
    }
    fn conjugate_prox(&self, p: &mut [T], step: Step<'_, T>) {
        step.update(p, [], |p, t, []| -positive_root(-p, t));
    }
}

impl<T: Real> Smooth<T> for BurgEntropy {
    fn gradient(&self, x: &[T], out: &mut [T]) {
        vector::update(out, [x], |_, [x]| -T::ONE / x);
    }
}
