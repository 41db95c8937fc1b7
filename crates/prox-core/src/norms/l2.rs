use linop::{Real, vector};

use crate::scalar::{clip_factor, shrink_factor, within};
use crate::{Conjugate, Error, Function, Prox, Step, Value};

/// `weight |x|_2`. It is also the grouped l2,2 norm, whatever the groups.
///
/// The prox is `x (1 - t weight / |x|_2)_+`. The conjugate is the indicator of `|p|_2 <= weight`.
#[derive(Debug, Clone, Copy)]
pub struct L2Norm {
    weight: f64,
}

/// The Frobenius norm of a matrix is the Euclidean norm of its entries, and needs no decomposition.
pub type FrobeniusNorm = L2Norm;

impl L2Norm {
    /// The norm times `weight >= 0`.
    pub fn new(weight: f64) -> Result<Self, Error> {
        Error::check_non_negative("the weight", weight).map(|weight| Self { weight })
    }
}

impl Function for L2Norm {}

impl<T: Real> Value<T> for L2Norm {
    fn value(&self, x: &[T]) -> f64 {
        self.weight * vector::norm(x)
    }
}

impl<T: Real> Conjugate<T> for L2Norm {
    fn conjugate_value(&self, p: &[T]) -> f64 {
        within::<T>(vector::norm(p), self.weight)
    }
}

impl<T: Real> Prox<T> for L2Norm {
    fn prox(&self, x: &mut [T], step: Step<'_, T>) {
        vector::scale(x, T::of(shrink_factor(vector::norm(x), step.shared() * self.weight)));
    }
    fn conjugate_prox(&self, p: &mut [T], _: Step<'_, T>) {
        vector::scale(p, T::of(clip_factor(vector::norm(p), self.weight)));
    }
}
