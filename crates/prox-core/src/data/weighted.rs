use linop::{Real, vector};

use crate::error::{check_argument, check_weights};
use crate::{Error, Step};

/// Finite data with non-negative weights, which are 1 unless given, and the loops over both.
#[derive(Debug, Clone)]
pub(super) struct WeightedData<T> {
    data: Vec<T>,
    weights: Option<Vec<T>>,
}

impl<T: Real> WeightedData<T> {
    pub(super) fn new(data: Vec<T>, weights: Option<Vec<T>>) -> Result<Self, Error> {
        linop::Error::check_finite("the data", &data)?;
        if let Some(weights) = &weights {
            check_weights("the weights", data.len(), weights)?;
        }
        Ok(Self { data, weights })
    }

    pub(super) fn check_len(&self, len: usize) -> Result<(), Error> {
        check_argument(self.data.len(), len)
    }

    /// The weight that `pick` prefers to all others.
    pub(super) fn extreme_weight(&self, pick: fn(f64, f64) -> f64) -> f64 {
        self.weights.iter().flatten().map(|w| w.as_f64()).reduce(pick).unwrap_or(1.0)
    }

    /// The sum of `term(x, datum, weight)`.
    pub(super) fn sum(&self, x: &[T], term: impl Fn(f64, f64, f64) -> f64) -> f64 {
        match &self.weights {
            None => vector::sum([x, &self.data], move |[x, d]| term(x.as_f64(), d.as_f64(), 1.0)),
            Some(w) => vector::sum([x, &self.data, w], move |[x, d, w]| term(x.as_f64(), d.as_f64(), w.as_f64())),
        }
    }

    /// `x = rule(x, step, datum, weight)`.
    pub(super) fn update(&self, x: &mut [T], step: Step<'_, T>, rule: impl Fn(T, T, T, T) -> T) {
        match &self.weights {
            None => step.update(x, [&self.data], move |x, t, [d]| rule(x, t, d, T::ONE)),
            Some(w) => step.update(x, [&self.data, w], move |x, t, [d, w]| rule(x, t, d, w)),
        }
    }
}
