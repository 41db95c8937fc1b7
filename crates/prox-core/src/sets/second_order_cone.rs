use linop::{Real, vector};

use crate::scalar::within;
use crate::{Conjugate, Error, Function, Prox, Step, Value};

/// The indicator of `weight |u|_2 <= s` for `x = (u, s)`: the epigraph of the Euclidean norm. The default weight is 1.
///
/// A point outside the cone and its polar goes to `r (u / |u|, weight)` with `r = (|u| + weight s) / (1 + weight^2)`.
/// The conjugate is the indicator of the polar cone `|u|_2 <= -weight s`.
#[derive(Debug, Clone, Copy)]
pub struct SecondOrderCone {
    weight: f64,
}

impl SecondOrderCone {
    /// The epigraph of `weight |.|_2`, for `weight > 0`.
    pub fn new(weight: f64) -> Result<Self, Error> {
        Ok(Self { weight: Error::check_positive("the weight", weight)? })
    }
}

impl Default for SecondOrderCone {
    fn default() -> Self {
        Self { weight: 1.0 }
    }
}

/// `(|u|, s)`.
fn length_and_height<T: Real>(x: &[T]) -> (f64, f64) {
    (vector::norm(&x[..x.len() - 1]), x[x.len() - 1].as_f64())
}

/// Projects onto `weight |u| <= sign s`.
fn project<T: Real>(x: &mut [T], weight: f64, sign: f64) {
    let (length, height) = length_and_height(x);
    if weight * length <= sign * height {
        return;
    }
    let radius = (length + weight * sign * height).at_least(0.0) / (1.0 + weight * weight);
    vector::scale(x, T::of(vector::ratio(radius, length)));
    x[x.len() - 1] = T::of(sign * weight * radius);
}

impl Function for SecondOrderCone {
    fn check_len(&self, len: usize) -> Result<(), Error> {
        Error::check_count("the argument's length", len).map(drop)
    }
}

impl<T: Real> Value<T> for SecondOrderCone {
    fn value(&self, x: &[T]) -> f64 {
        let (length, height) = length_and_height(x);
        within::<T>(self.weight * length, height)
    }
}

impl<T: Real> Conjugate<T> for SecondOrderCone {
    fn conjugate_value(&self, p: &[T]) -> f64 {
        let (length, height) = length_and_height(p);
        within::<T>(length, -self.weight * height)
    }
}

impl<T: Real> Prox<T> for SecondOrderCone {
    fn prox(&self, x: &mut [T], _: Step<'_, T>) {
        project(x, self.weight, 1.0);
    }
    fn conjugate_prox(&self, p: &mut [T], _: Step<'_, T>) {
        project(p, 1.0 / self.weight, -1.0);
    }
}
