use linop::{Real, vector};

use crate::error::check_argument;
use crate::scalar::indicator;
use crate::{Conjugate, Coupling, Error, Function, Prox, Step, Value};

/// The indicator of the box `lower <= x <= upper`. A bound may be infinite.
///
/// The prox clamps. The conjugate is `sum max(lower p, upper p)`.
#[derive(Debug, Clone)]
pub struct BoxSet<T> {
    bounds: Bounds<T>,
}

#[derive(Debug, Clone)]
enum Bounds<T> {
    Shared(T, T),
    PerEntry(Vec<T>, Vec<T>),
}

const ORDERED: &str = "at most the upper bound, with a finite number between them";

fn holds_a_point<T: Real>(lower: T, upper: T) -> bool {
    lower <= upper && lower < T::INFINITY && upper > -T::INFINITY
}

impl<T: Real> BoxSet<T> {
    /// The same bounds for every entry.
    pub fn new(lower: f64, upper: f64) -> Result<Self, Error> {
        Error::check("the lower bound", ORDERED, lower, holds_a_point(T::of(lower), T::of(upper)))?;
        Ok(Self { bounds: Bounds::Shared(T::of(lower), T::of(upper)) })
    }

    /// Bounds for each entry. Equal bounds fix an entry.
    pub fn per_entry(lower: Vec<T>, upper: Vec<T>) -> Result<Self, Error> {
        linop::Error::check_len("the upper bound", lower.len(), upper.len())?;
        if let Some(index) = lower.iter().zip(&upper).position(|(&l, &u)| !holds_a_point(l, u)) {
            let value = lower[index].as_f64();
            return Err(Error::Entry { name: "the lower bound", requirement: ORDERED, index, value });
        }
        Ok(Self { bounds: Bounds::PerEntry(lower, upper) })
    }

    fn sum(&self, x: &[T], term: impl Fn(f64, f64, f64) -> f64) -> f64 {
        match &self.bounds {
            &Bounds::Shared(l, u) => vector::sum([x], move |[x]| term(x.as_f64(), l.as_f64(), u.as_f64())),
            Bounds::PerEntry(l, u) => vector::sum([x, l, u], move |[x, l, u]| term(x.as_f64(), l.as_f64(), u.as_f64())),
        }
    }

    fn update(&self, x: &mut [T], step: Step<'_, T>, rule: impl Fn(T, T, T, T) -> T) {
        match &self.bounds {
            &Bounds::Shared(l, u) => step.update(x, [], move |x, t, []| rule(x, t, l, u)),
            Bounds::PerEntry(l, u) => step.update(x, [l, u], move |x, t, [l, u]| rule(x, t, l, u)),
        }
    }
}

impl<T: Real> Function for BoxSet<T> {
    fn check_len(&self, len: usize) -> Result<(), Error> {
        match &self.bounds {
            Bounds::Shared(..) => Ok(()),
            Bounds::PerEntry(lower, _) => check_argument(lower.len(), len),
        }
    }
    fn coupling(&self) -> Coupling {
        Coupling::Separable
    }
}

impl<T: Real> Value<T> for BoxSet<T> {
    fn value(&self, x: &[T]) -> f64 {
        self.sum(x, |x, lower, upper| indicator::<T>((lower - x).at_least(x - upper), x.abs()))
    }
}

impl<T: Real> Conjugate<T> for BoxSet<T> {
    fn conjugate_value(&self, p: &[T]) -> f64 {
        self.sum(p, |p, lower, upper| if p == 0.0 { 0.0 } else { (lower * p).at_least(upper * p) })
    }
}

impl<T: Real> Prox<T> for BoxSet<T> {
    fn prox(&self, x: &mut [T], _: Step<'_, T>) {
        self.update(x, Step::UNIT, |x, _, lower, upper| x.at_least(lower).at_most(upper));
    }
    fn conjugate_prox(&self, p: &mut [T], step: Step<'_, T>) {
        self.update(p, step, |p, t, lower, upper| p - p.at_least(t * lower).at_most(t * upper));
    }
}
