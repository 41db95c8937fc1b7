use linop::Real;

use crate::error::check_argument;
use crate::{Conjugate, Coupling, Error, Function, Prox, Smooth, Step, Value};

/// `f(x_1) + g(x_2)` on two blocks end to end, as [`linop::Stack`] lays them out. Nest it for more.
///
/// Prox, conjugate and gradient act block by block, and the sum has each of them if both parts do.
#[derive(Debug, Clone)]
pub struct SeparableSum<F, G> {
    first: F,
    second: G,
    split: usize,
    len: usize,
}

impl<F: Function, G: Function> SeparableSum<F, G> {
    /// `first` on the first `first_len` entries and `second` on the `second_len` after them.
    pub fn new(first: F, first_len: usize, second: G, second_len: usize) -> Result<Self, Error> {
        first.check_len(first_len)?;
        second.check_len(second_len)?;
        Ok(Self { first, second, split: first_len, len: first_len.saturating_add(second_len) })
    }
}

impl<F: Function, G: Function> Function for SeparableSum<F, G> {
    fn check_len(&self, len: usize) -> Result<(), Error> {
        check_argument(self.len, len)
    }
    fn coupling(&self) -> Coupling {
        match (self.first.coupling(), self.second.coupling()) {
            (Coupling::Separable, Coupling::Separable) => Coupling::Separable,
            (first, second) => Coupling::Blocks(vec![(self.split, first), (self.len - self.split, second)]),
        }
    }
    fn strong_convexity(&self) -> f64 {
        self.first.strong_convexity().min(self.second.strong_convexity())
    }
}

impl<T: Real, F: Value<T>, G: Value<T>> Value<T> for SeparableSum<F, G> {
    fn value(&self, x: &[T]) -> f64 {
        self.first.value(&x[..self.split]) + self.second.value(&x[self.split..])
    }
}

impl<T: Real, F: Conjugate<T>, G: Conjugate<T>> Conjugate<T> for SeparableSum<F, G> {
    fn conjugate_value(&self, p: &[T]) -> f64 {
        self.first.conjugate_value(&p[..self.split]) + self.second.conjugate_value(&p[self.split..])
    }
}

impl<T: Real, F: Prox<T>, G: Prox<T>> Prox<T> for SeparableSum<F, G> {
    fn prox(&self, x: &mut [T], step: Step<'_, T>) {
        self.first.prox(&mut x[..self.split], step.slice(0..self.split));
        self.second.prox(&mut x[self.split..], step.slice(self.split..self.len));
    }
    fn conjugate_prox(&self, p: &mut [T], step: Step<'_, T>) {
        self.first.conjugate_prox(&mut p[..self.split], step.slice(0..self.split));
        self.second.conjugate_prox(&mut p[self.split..], step.slice(self.split..self.len));
    }
}

impl<T: Real, F: Smooth<T>, G: Smooth<T>> Smooth<T> for SeparableSum<F, G> {
    fn gradient(&self, x: &[T], out: &mut [T]) {
        self.first.gradient(&x[..self.split], &mut out[..self.split]);
        self.second.gradient(&x[self.split..], &mut out[self.split..]);
    }
    fn lipschitz(&self) -> Option<f64> {
        Some(self.first.lipschitz()?.max(self.second.lipschitz()?))
    }
}
