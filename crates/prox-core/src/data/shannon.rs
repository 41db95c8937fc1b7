use linop::{Real, vector};

use crate::transcendental::{exp, log_ratio, wright_omega};
use crate::{Conjugate, Coupling, Function, Prox, Smooth, Step, Value};

/// `sum x ln x` on `x >= 0`: the negative Shannon entropy.
///
/// The prox is `t omega(x / t - 1 - ln t)`, where Wright's `omega` solves `omega + ln omega = z`.
/// The conjugate is `sum exp(p - 1)`. The gradient `1 + ln x` has no Lipschitz constant.
#[derive(Debug, Clone, Copy, Default)]
pub struct ShannonEntropy;

impl Function for ShannonEntropy {
    fn coupling(&self) -> Coupling {
        Coupling::Separable
    }
}

impl<T: Real> Value<T> for ShannonEntropy {
    fn value(&self, x: &[T]) -> f64 {
        vector::sum(
            [x],
            #[inline(always)]
            |[x]| {
                if x < T::ZERO { f64::INFINITY } else { x.as_f64() * log_ratio(x.as_f64(), 1.0) }
            },
        )
    }
}

impl<T: Real> Conjugate<T> for ShannonEntropy {
    fn conjugate_value(&self, p: &[T]) -> f64 {
        vector::sum(
            [p],
            #[inline(always)]
            |[p]| exp(p.as_f64() - 1.0),
        )
    }
}

impl<T: Real> Prox<T> for ShannonEntropy {
    fn prox(&self, x: &mut [T], step: Step<'_, T>) {
        step.update(
            x,
            [],
            #[inline(always)]
            |x, t, []| {
                let t = t.as_f64();
                T::of(t * wright_omega(x.as_f64() / t - 1.0 - log_ratio(t, 1.0)))
            },
        );
    }
    fn conjugate_prox(&self, p: &mut [T], step: Step<'_, T>) {
        step.update(
            p,
            [],
            #[inline(always)]
            |p, t, []| {
                let (p, t) = (p.as_f64(), t.as_f64());
                let omega = wright_omega(p - 1.0 + log_ratio(t, 1.0));
                // The two are equal, but the difference cancels for large p.
                T::of(if omega > 1.0 { 1.0 + log_ratio(omega, t) } else { p - omega })
            },
        );
    }
}

impl<T: Real> Smooth<T> for ShannonEntropy {
    fn gradient(&self, x: &[T], out: &mut [T]) {
        vector::update(out, [x], |_, [x]| T::ONE + x.ln());
    }
}
