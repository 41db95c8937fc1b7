use linop::{Real, vector};

use crate::level::{Level, largest};
use crate::scalar::within;
use crate::{Conjugate, Error, Function, Prox, Step, Value};

/// `weight max |x_i|`.
///
/// The prox clamps at the level that cuts off `t weight` in total, which is found in linear time.
/// The conjugate is the indicator of `sum |p_i| <= weight`.
#[derive(Debug, Clone, Copy)]
pub struct MaxNorm {
    weight: f64,
}

impl MaxNorm {
    /// The norm times `weight >= 0`.
    pub fn new(weight: f64) -> Result<Self, Error> {
        Error::check_non_negative("the weight", weight).map(|weight| Self { weight })
    }
}

fn absolute_sum<T: Real>(x: &[T]) -> f64 {
    vector::sum([x], |[x]| x.abs().as_f64())
}

impl Function for MaxNorm {}

impl<T: Real> Value<T> for MaxNorm {
    fn value(&self, x: &[T]) -> f64 {
        self.weight * largest(x, f64::abs).at_least(0.0)
    }
}

impl<T: Real> Conjugate<T> for MaxNorm {
    fn conjugate_value(&self, p: &[T]) -> f64 {
        within::<T>(absolute_sum(p), self.weight)
    }
}

impl<T: Real> Prox<T> for MaxNorm {
    fn prox(&self, x: &mut [T], step: Step<'_, T>) {
        let cut = step.shared() * self.weight;
        if absolute_sum(x) <= cut {
            return x.fill(T::ZERO);
        }
        let level = Level::of(x, f64::abs, cut);
        vector::update(x, [], move |x, []| T::of(level.cap(x.abs().as_f64())).copysign(x));
    }
    fn conjugate_prox(&self, p: &mut [T], _: Step<'_, T>) {
        if absolute_sum(p) <= self.weight {
            return;
        }
        let level = Level::of(p, f64::abs, self.weight);
        vector::update(p, [], move |p, []| T::of(level.excess(p.abs().as_f64())).copysign(p));
    }
}
