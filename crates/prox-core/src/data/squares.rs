use linop::Real;

use super::weighted::WeightedData;
use crate::{Conjugate, Coupling, Error, Function, Prox, Smooth, Step, Value};

/// `sum w (x - data)^2 / 2`: the data term of Gaussian noise.
///
/// The prox is `(x + t w data) / (1 + t w)`. The conjugate is `sum p data + p^2 / (2 w)`, with `p = 0` where `w = 0`.
#[derive(Debug, Clone)]
pub struct WeightedSquares<T> {
    terms: WeightedData<T>,
}

impl<T: Real> WeightedSquares<T> {
    /// All weights 1.
    pub fn new(data: Vec<T>) -> Result<Self, Error> {
        Ok(Self { terms: WeightedData::new(data, None)? })
    }

    /// One weight `w >= 0` for each entry. Weight 0 leaves an entry free.
    pub fn weighted(data: Vec<T>, weights: Vec<T>) -> Result<Self, Error> {
        Ok(Self { terms: WeightedData::new(data, Some(weights))? })
    }
}

impl<T: Real> Function for WeightedSquares<T> {
    fn check_len(&self, len: usize) -> Result<(), Error> {
        self.terms.check_len(len)
    }
    fn coupling(&self) -> Coupling {
        Coupling::Separable
    }
    fn strong_convexity(&self) -> f64 {
        self.terms.extreme_weight(f64::min)
    }
}

impl<T: Real> Value<T> for WeightedSquares<T> {
    fn value(&self, x: &[T]) -> f64 {
        0.5 * self.terms.sum(x, |x, d, w| w * (x - d) * (x - d))
    }
}

impl<T: Real> Conjugate<T> for WeightedSquares<T> {
    fn conjugate_value(&self, p: &[T]) -> f64 {
        self.terms.sum(p, |p, d, w| if p == 0.0 { 0.0 } else { p * d + 0.5 * p * p / w.abs() })
    }
}

impl<T: Real> Prox<T> for WeightedSquares<T> {
    fn prox(&self, x: &mut [T], step: Step<'_, T>) {
        self.terms.update(x, step, |x, t, d, w| (x + t * w * d) * (T::ONE / (T::ONE + t * w)));
    }
    fn conjugate_prox(&self, p: &mut [T], step: Step<'_, T>) {
        self.terms.update(p, step, |p, t, d, w| (p - t * d) * (w / (w + t)));
    }
}

impl<T: Real> Smooth<T> for WeightedSquares<T> {
    fn gradient(&self, x: &[T], out: &mut [T]) {
        out.copy_from_slice(x);
        self.terms.update(out, Step::UNIT, |x, _, d, w| w * (x - d));
    }
    fn lipschitz(&self) -> Option<f64> {
        Some(self.terms.extreme_weight(f64::max))
    }
}
