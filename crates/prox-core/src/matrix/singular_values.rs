use linop::{Real, vector};

use super::factor::{Factors, convert, singular_values, value_of_spectrum};
use crate::delegate::inherit;
use crate::error::check_argument;
use crate::{Conjugate, Error, Function, Prox, Step, Value};

/// `g(sigma(X))`: a function of the singular values of a row-major matrix.
///
/// `g` must ignore the order and the signs of its entries, as a symmetric gauge does; that is not checked.
/// The prox is `U prox_{t g}(sigma) V^T`. The conjugate is `g*(sigma(P))`. Each call allocates a decomposition in `f64`.
#[derive(Debug, Clone)]
pub struct OnSingularValues<G> {
    function: G,
    rows: usize,
    columns: usize,
}

impl<G: Function> OnSingularValues<G> {
    /// `function` of the `min(rows, columns)` singular values.
    pub fn new(function: G, rows: usize, columns: usize) -> Result<Self, Error> {
        function.check_len(Error::check_count("the number of rows and of columns", rows.min(columns))?)?;
        Ok(Self { function, rows, columns })
    }

    fn evaluate<T: Real>(&self, x: &[T], value: impl Fn(&[T]) -> f64) -> f64 {
        value_of_spectrum(&singular_values(&convert(x), self.rows, self.columns), vector::norm(x), value)
    }

    fn change<T: Real>(&self, x: &mut [T], change: impl FnOnce(&mut [T])) {
        x.copy_from_slice(&convert(&Factors::singular(&convert(x), self.rows, self.columns).rebuild(change)));
    }
}

impl<G: Function> Function for OnSingularValues<G> {
    inherit!(strong_convexity);

    fn check_len(&self, len: usize) -> Result<(), Error> {
        check_argument(self.rows.saturating_mul(self.columns), len)
    }
}

impl<T: Real, G: Value<T>> Value<T> for OnSingularValues<G> {
    fn value(&self, x: &[T]) -> f64 {
        self.evaluate(x, |sigma| self.function.value(sigma))
    }
}

impl<T: Real, G: Conjugate<T>> Conjugate<T> for OnSingularValues<G> {
    fn conjugate_value(&self, p: &[T]) -> f64 {
        self.evaluate(p, |sigma| self.function.conjugate_value(sigma))
    }
}

impl<T: Real, G: Prox<T>> Prox<T> for OnSingularValues<G> {
    fn prox(&self, x: &mut [T], step: Step<'_, T>) {
        self.change(x, |sigma| self.function.prox(sigma, step.slice(0..sigma.len())));
    }
    fn conjugate_prox(&self, p: &mut [T], step: Step<'_, T>) {
        self.change(p, |sigma| self.function.conjugate_prox(sigma, step.slice(0..sigma.len())));
    }
}
