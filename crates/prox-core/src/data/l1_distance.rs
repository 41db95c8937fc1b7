use linop::Real;

use super::weighted::WeightedData;
use crate::scalar::{clip, within};
use crate::{Conjugate, Coupling, Error, Function, Prox, Step, Value};

/// `sum w |x - data|`: the data term of impulsive noise.
///
/// The prox moves `x` towards the data by at most `t w`. The conjugate is `<p, data>` on `|p| <= w`.
#[derive(Debug, Clone)]
pub struct L1Distance<T> {
    terms: WeightedData<T>,
}

impl<T: Real> L1Distance<T> {
    /// All weights 1.
    pub fn new(data: Vec<T>) -> Result<Self, Error> {
        WeightedData::new(data, None).map(|terms| Self { terms })
    }

    /// One weight `w >= 0` for each entry. Weight 0 leaves an entry free.
    pub fn weighted(data: Vec<T>, weights: Vec<T>) -> Result<Self, Error> {
        WeightedData::new(data, Some(weights)).map(|terms| Self { terms })
    }
}

impl<T: Real> Function for L1Distance<T> {
    fn check_len(&self, len: usize) -> Result<(), Error> {
        self.terms.check_len(len)
    }
    fn coupling(&self) -> Coupling {
        Coupling::Separable
    }
}

impl<T: Real> Value<T> for L1Distance<T> {
    fn value(&self, x: &[T]) -> f64 {
        self.terms.sum(x, |x, d, w| w * (x - d).abs())
    }
}

impl<T: Real> Conjugate<T> for L1Distance<T> {
    fn conjugate_value(&self, p: &[T]) -> f64 {
        self.terms.sum(p, |p, d, w| p * d + within::<T>(p.abs(), w))
    }
}

impl<T: Real> Prox<T> for L1Distance<T> {
    fn prox(&self, x: &mut [T], step: Step<'_, T>) {
        self.terms.update(x, step, |x, t, d, w| (x + t * w).at_most(d).at_least(x - t * w));
    }
    fn conjugate_prox(&self, p: &mut [T], step: Step<'_, T>) {
        self.terms.update(p, step, |p, t, d, w| clip(p - t * d, w));
    }
}
