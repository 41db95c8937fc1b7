use linop::{Real, vector};

use crate::error::check_argument;
use crate::scalar::{clip, shrink, within};
use crate::{Conjugate, Coupling, Error, Function, Prox, Step, Value};

/// `sum w_i |x_i|`.
///
/// The prox is soft shrinkage by `t w_i`. The conjugate is the indicator of `|p_i| <= w_i`.
#[derive(Debug, Clone)]
pub struct WeightedL1Norm<T> {
    weights: Vec<T>,
}

impl<T: Real> WeightedL1Norm<T> {
    /// One weight `w >= 0` for each entry. Weight 0 leaves an entry free.
    pub fn new(weights: Vec<T>) -> Result<Self, Error> {
        Error::check_non_negative_entries("the weights", &weights).map(|()| Self { weights })
    }
}

impl<T: Real> Function for WeightedL1Norm<T> {
    fn check_len(&self, len: usize) -> Result<(), Error> {
        check_argument(self.weights.len(), len)
    }
    fn coupling(&self) -> Coupling {
        Coupling::Separable
    }
}

impl<T: Real> Value<T> for WeightedL1Norm<T> {
    fn value(&self, x: &[T]) -> f64 {
        vector::sum([x, &self.weights], |[x, w]| w.as_f64() * x.abs().as_f64())
    }
}

impl<T: Real> Conjugate<T> for WeightedL1Norm<T> {
    fn conjugate_value(&self, p: &[T]) -> f64 {
        vector::sum([p, &self.weights], |[p, w]| within::<T>(p.abs().as_f64(), w.as_f64()))
    }
}

impl<T: Real> Prox<T> for WeightedL1Norm<T> {
    fn prox(&self, x: &mut [T], step: Step<'_, T>) {
        step.update(x, [&self.weights], |x, t, [w]| shrink(x, t * w));
    }
    fn conjugate_prox(&self, p: &mut [T], _: Step<'_, T>) {
        vector::update(p, [&self.weights], |p, [w]| clip(p, w));
    }
}
