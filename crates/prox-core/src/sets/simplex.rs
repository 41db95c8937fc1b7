use linop::{Real, vector};

use crate::level::{Level, largest};
use crate::scalar::indicator;
use crate::{Conjugate, Error, Function, NonNegative, Prox, Step, Value};

/// The indicator of the simplex `x >= 0`, `sum x = total`. The default is the probability simplex.
///
/// The prox is `(x - mu)_+`, with `mu` found in linear time. The conjugate is `total max p`.
#[derive(Debug, Clone, Copy)]
pub struct Simplex {
    pub(crate) total: f64,
}

impl Simplex {
    /// The simplex whose entries add up to `total > 0`.
    pub fn new(total: f64) -> Result<Self, Error> {
        Ok(Self { total: Error::check_positive("the total", total)? })
    }
}

impl Default for Simplex {
    fn default() -> Self {
        Self { total: 1.0 }
    }
}

impl Function for Simplex {
    fn check_len(&self, len: usize) -> Result<(), Error> {
        Error::check_count("the argument's length", len).map(drop)
    }
}

impl<T: Real> Value<T> for Simplex {
    fn value(&self, x: &[T]) -> f64 {
        let sum = vector::sum([x], |[x]| x.as_f64());
        NonNegative.value(x) + indicator::<T>((sum - self.total).abs(), self.total)
    }
}

impl<T: Real> Conjugate<T> for Simplex {
    fn conjugate_value(&self, p: &[T]) -> f64 {
        self.total * largest(p, |p| p)
    }
}

impl<T: Real> Prox<T> for Simplex {
    fn prox(&self, x: &mut [T], _: Step<'_, T>) {
        let level = Level::of(x, |x| x, self.total);
        vector::update(x, [], move |x, []| T::of(level.excess(x.as_f64())));
    }
    fn conjugate_prox(&self, p: &mut [T], step: Step<'_, T>) {
        let level = Level::of(p, |p| p, step.shared() * self.total);
        vector::update(p, [], move |p, []| T::of(level.cap(p.as_f64())));
    }
}
