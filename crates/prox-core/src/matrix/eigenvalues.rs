use linop::{Real, vector};

use super::factor::{Factors, convert, value_of_spectrum};
use crate::delegate::inherit;
use crate::error::check_argument;
use crate::scalar::indicator;
use crate::{Conjugate, Error, Function, Prox, Step, Value};

/// `g(lambda(X))` for a symmetric matrix `X`, stored in full, and infinity for any other.
///
/// `g` must ignore the order of its entries; that is not checked. With [`BurgEntropy`](crate::BurgEntropy) it is
/// `-ln det X`. The prox is `U prox_{t g}(lambda) U^T` and the conjugate is `g*(lambda)`, both of the argument's
/// symmetric part. Each call allocates a decomposition in `f64`.
#[derive(Debug, Clone)]
pub struct OnEigenvalues<G> {
    function: G,
    order: usize,
}

impl<G: Function> OnEigenvalues<G> {
    /// `function` of the eigenvalues of `order x order` matrices.
    pub fn new(function: G, order: usize) -> Result<Self, Error> {
        function.check_len(Error::check_count("the order", order)?)?;
        Ok(Self { function, order })
    }

    /// `(X + sign X^T) / 2`.
    fn part<T: Real>(&self, x: &[T], sign: f64) -> Vec<f64> {
        let mirrored = |index: usize| x[index % self.order * self.order + index / self.order].as_f64();
        x.iter().enumerate().map(|(index, x)| 0.5 * (x.as_f64() + sign * mirrored(index))).collect()
    }

    fn factors<T: Real>(&self, x: &[T]) -> Factors {
        Factors::symmetric(&self.part(x, 1.0), self.order)
    }
}

impl<G: Function> Function for OnEigenvalues<G> {
    inherit!(strong_convexity);

    fn check_len(&self, len: usize) -> Result<(), Error> {
        check_argument(self.order.saturating_pow(2), len)
    }
}

impl<T: Real, G: Value<T>> Value<T> for OnEigenvalues<G> {
    fn value(&self, x: &[T]) -> f64 {
        let size = vector::norm(x);
        indicator::<T>(vector::norm(&self.part(x, -1.0)), size)
            + value_of_spectrum(&self.factors(x).values, size, |lambda| self.function.value(lambda))
    }
}

impl<T: Real, G: Conjugate<T>> Conjugate<T> for OnEigenvalues<G> {
    fn conjugate_value(&self, p: &[T]) -> f64 {
        value_of_spectrum(&self.factors(p).values, vector::norm(p), |lambda| self.function.conjugate_value(lambda))
    }
}

impl<T: Real, G: Prox<T>> Prox<T> for OnEigenvalues<G> {
    fn prox(&self, x: &mut [T], step: Step<'_, T>) {
        let matrix = self.factors(x).rebuild(|lambda| self.function.prox(lambda, step.slice(0..self.order)));
        x.copy_from_slice(&convert(&self.part(&matrix, 1.0)));
    }
    fn conjugate_prox(&self, p: &mut [T], step: Step<'_, T>) {
        let change = |lambda: &mut [T]| self.function.conjugate_prox(lambda, step.slice(0..self.order));
        let mut matrix = self.factors(p).rebuild(change);
        vector::axpy(&mut matrix, 1.0, &self.part(p, -1.0));
        p.copy_from_slice(&convert(&matrix));
    }
}
