use linop::{Real, vector};

use crate::scalar::{clip, shrink, within};
use crate::{Conjugate, Coupling, Error, Function, Prox, Step, Value};

/// `weight sum |x_i|`.
///
/// The prox is soft shrinkage by `t weight`. The conjugate is the indicator of `|p_i| <= weight`.
#[derive(Debug, Clone, Copy)]
pub struct L1Norm {
    pub(crate) weight: f64,
}

impl L1Norm {
    /// The norm times `weight >= 0`.
    pub fn new(weight: f64) -> Result<Self, Error> {
        Ok(Self { weight: Error::check_non_negative("the weight", weight)? })
    }
}

impl Function for L1Norm {
    fn coupling(&self) -> Coupling {
        Coupling::Separable
    }
}

impl<T: Real> Value<T> for L1Norm {
    fn value(&self, x: &[T]) -> f64 {
        self.weight * vector::sum([x], |[x]| x.abs().as_f64())
    }
}

impl<T: Real> Conjugate<T> for L1Norm {
    fn conjugate_value(&self, p: &[T]) -> f64 {
        let weight = self.weight;
        vector::sum([p], move |[p]| within::<T>(p.abs().as_f64(), weight))
    }
}

impl<T: Real> Prox<T> for L1Norm {
    fn prox(&self, x: &mut [T], step: Step<'_, T>) {
        let weight = T::of(self.weight);
        step.update(x, [], move |x, t, []| shrink(x, t * weight));
    }
    fn conjugate_prox(&self, p: &mut [T], _: Step<'_, T>) {
        let weight = T::of(self.weight);
        vector::update(p, [], move |p, []| clip(p, weight));
    }
}
