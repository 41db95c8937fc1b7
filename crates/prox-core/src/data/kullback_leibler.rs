use linop::{Real, vector};

use crate::error::{check_argument, check_weights};
use crate::scalar::{hypot_with_square, indicator, positive_root, slack};
use crate::transcendental::{divergence, log_ratio};
use crate::{Conjugate, Coupling, Error, Function, Prox, Smooth, Step, Value};

/// `sum m - f + f ln(f / m)` with the mean `m = c x + b`: the Poisson likelihood of the counts `f`.
///
/// The factors `c` are 1 and the background `b` is 0 unless given. The domain is `m >= 0`, and `m > 0` where
/// `f > 0`. An entry with `c = b = 0` is a dead detector: it is left out, whatever its count.
///
/// Without `c` and `b` the prox is `(x - t + sqrt((x - t)^2 + 4 t f)) / 2`, evaluated without cancellation.
/// The conjugate is `-sum f ln(1 - p / c) + b p / c` on `p <= c`. The gradient `c (1 - f / m)` has no Lipschitz
/// constant, and is minus infinity where `m <= 0 < f`.
#[derive(Debug, Clone)]
pub struct KullbackLeibler<T> {
    counts: Vec<T>,
    /// The factors and the background, once either is given.
    mean: Option<(Vec<T>, Vec<T>)>,
}

impl<T: Real> KullbackLeibler<T> {
    /// The divergence from non-negative `counts`, which need not be whole numbers.
    pub fn new(counts: Vec<T>) -> Result<Self, Error> {
        Error::check_non_negative_entries("the counts", &counts)?;
        Ok(Self { counts, mean: None })
    }

    /// Sets the background `b >= 0`, such as scatter and random coincidences.
    pub fn with_background(self, background: Vec<T>) -> Result<Self, Error> {
        check_weights("the background", self.counts.len(), &background)?;
        let factors = self.mean.map_or_else(|| vec![T::ONE; background.len()], |(factors, _)| factors);
        Ok(Self { counts: self.counts, mean: Some((factors, background)) })
    }

    /// Sets the factors `c >= 0`, such as attenuation and detector efficiency.
    pub fn with_factors(self, factors: Vec<T>) -> Result<Self, Error> {
        check_weights("the factors", self.counts.len(), &factors)?;
        let background = self.mean.map_or_else(|| vec![T::ZERO; factors.len()], |(_, background)| background);
        Ok(Self { counts: self.counts, mean: Some((factors, background)) })
    }
}

#[inline(always)]
fn value<T: Real>([x, f, c, b]: [T; 4]) -> f64 {
    let [x, f, c, b] = [x.as_f64(), f.as_f64(), c.as_f64(), b.as_f64()];
    let mean = c * x + b;
    // The edge of the domain, -b / c, is rarely a floating-point number.
    let mean = if mean >= -slack::<T>() * b { mean.at_least(0.0) } else { mean };
    if c + b == 0.0 { 0.0 } else { divergence(f, mean) }
}

#[inline(always)]
fn conjugate_value<T: Real>([p, f, c, b]: [T; 4]) -> f64 {
    let [p, f, c, b] = [p.as_f64(), f.as_f64(), c.as_f64(), b.as_f64()];
    // With c = 0 the term is a constant, whose conjugate needs the logarithm of another ratio.
    let (over, under) = if c == 0.0 { (b, f) } else { (c, c - p) };
    let logarithm = f * log_ratio(over, under);
    let constant = indicator::<T>(p.abs(), 0.0) + if b == 0.0 { 0.0 } else { logarithm + f - b };
    let domain = if (f > 0.0) & (p >= c) { f64::INFINITY } else { indicator::<T>(p - c, c) };
    if c == 0.0 { constant } else { logarithm - b * p / c + domain }
}

/// The larger root of `c y^2 + (b - c z) y - (b z + t c f)` with `z = x - t c`. Solving for the mean instead
/// would lose `y` where the background dominates.
#[inline(always)]
fn prox<T: Real>(x: T, t: T, [f, c, b]: [T; 3]) -> T {
    let (z, half) = (x - t * c, T::of(0.5));
    let linear = half * (b - c * z);
    let sum = linear.abs() + hypot_with_square(half * (b + c * z).abs(), t * c * c * f);
    let (over, under) = if linear > T::ZERO { (b * z + t * c * f, sum) } else { (sum, c) };
    if c == T::ZERO { x } else { over / under }
}

impl<T: Real> Function for KullbackLeibler<T> {
    fn check_len(&self, len: usize) -> Result<(), Error> {
        check_argument(self.counts.len(), len)
    }
    fn coupling(&self) -> Coupling {
        Coupling::Separable
    }
}

impl<T: Real> Value<T> for KullbackLeibler<T> {
    fn value(&self, x: &[T]) -> f64 {
        match &self.mean {
            None => vector::sum(
                [x, &self.counts],
                #[inline(always)]
                |[x, f]| divergence(f.as_f64(), x.as_f64()),
            ),
            Some((c, b)) => vector::sum(
                [x, &self.counts, c, b],
                #[inline(always)]
                |entry| value(entry),
            ),
        }
    }
}

impl<T: Real> Conjugate<T> for KullbackLeibler<T> {
    fn conjugate_value(&self, p: &[T]) -> f64 {
        match &self.mean {
            None => vector::sum(
                [p, &self.counts],
                #[inline(always)]
                |[p, f]| conjugate_value([p, f, T::ONE, T::ZERO]),
            ),
            Some((c, b)) => vector::sum(
                [p, &self.counts, c, b],
                #[inline(always)]
                |entry| conjugate_value(entry),
            ),
        }
    }
}

impl<T: Real> Prox<T> for KullbackLeibler<T> {
    fn prox(&self, x: &mut [T], step: Step<'_, T>) {
        match &self.mean {
            None => step.update(x, [&self.counts], |x, t, [f]| positive_root(x - t, t * f)),
            Some((c, b)) => step.update(
                x,
                [&self.counts, c, b],
                #[inline(always)]
                |x, t, entry| prox(x, t, entry),
            ),
        }
    }
    fn conjugate_prox(&self, p: &mut [T], step: Step<'_, T>) {
        match &self.mean {
            None => step.update(p, [&self.counts], |p, t, [f]| T::ONE - positive_root(T::ONE - p, t * f)),
            Some((c, b)) => step.update(
                p,
                [&self.counts, c, b],
                #[inline(always)]
                |p, t, [f, c, b]| {
                    let y = c - positive_root(c - p - t * b / c, t * f);
                    if c == T::ZERO { T::ZERO } else { y }
                },
            ),
        }
    }
}

impl<T: Real> Smooth<T> for KullbackLeibler<T> {
    fn gradient(&self, x: &[T], out: &mut [T]) {
        let slope = |f: T, c: T, mean: T| {
            let mean = if mean <= T::ZERO { T::ZERO } else { mean };
            if c * f == T::ZERO { c } else { c * (mean - f) / mean }
        };
        match &self.mean {
            None => vector::update(out, [x, &self.counts], move |_, [x, f]| slope(f, T::ONE, x)),
            Some((c, b)) => vector::update(out, [x, &self.counts, c, b], move |_, [x, f, c, b]| slope(f, c, c * x + b)),
        }
    }
}
