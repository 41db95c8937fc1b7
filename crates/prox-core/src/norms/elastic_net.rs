use linop::{Real, vector};

use crate::scalar::{clip, shrink};
use crate::{Conjugate, Coupling, Error, Function, Prox, Step, Value};

/// `l1 |x|_1 + l2 |x|^2 / 2`.
///
/// The prox is soft shrinkage by `t l1`, divided by `1 + t l2`. The conjugate is `sum (|p_i| - l1)_+^2 / (2 l2)`.
#[derive(Debug, Clone, Copy)]
pub struct ElasticNet {
    l1: f64,
    l2: f64,
}

impl ElasticNet {
    /// The function with the weights `l1 >= 0` and `l2 > 0`. Without the square it is [`L1Norm`](crate::L1Norm).
    pub fn new(l1: f64, l2: f64) -> Result<Self, Error> {
        Ok(Self {
            l1: Error::check_non_negative("the l1 weight", l1)?,
            l2: Error::check_positive("the l2 weight", l2)?,
        })
    }
}

impl Function for ElasticNet {
    fn coupling(&self) -> Coupling {
        Coupling::Separable
    }
    fn strong_convexity(&self) -> f64 {
        self.l2
    }
}

impl<T: Real> Value<T> for ElasticNet {
    fn value(&self, x: &[T]) -> f64 {
        let Self { l1, l2 } = *self;
        vector::sum([x], move |[x]| x.abs().as_f64() * (l1 + 0.5 * l2 * x.abs().as_f64()))
    }
}

impl<T: Real> Conjugate<T> for ElasticNet {
    fn conjugate_value(&self, p: &[T]) -> f64 {
        let Self { l1, l2 } = *self;
        vector::sum([p], move |[p]| shrink(p.as_f64(), l1).powi(2)) / (2.0 * l2)
    }
}

impl<T: Real> Prox<T> for ElasticNet {
    fn prox(&self, x: &mut [T], step: Step<'_, T>) {
        let (l1, l2) = (T::of(self.l1), T::of(self.l2));
        step.update(x, [], move |x, t, []| shrink(x, t * l1) * (T::ONE / (T::ONE + t * l2)));
    }
    fn conjugate_prox(&self, p: &mut [T], step: Step<'_, T>) {
        let (l1, l2) = (T::of(self.l1), T::of(self.l2));
        step.update(p, [], move |p, t, []| clip(p, l1) + shrink(p, l1) * (l2 / (l2 + t)));
    }
}
