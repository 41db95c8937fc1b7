use linop::{Real, vector};

use crate::error::check_argument;
use crate::transcendental::{divergence, log_ratio};
use crate::{BurgEntropy, Error, HalfSquaredNorm, ShannonEntropy, Smooth, Value};

/// `phi(x) - phi(y) - <p, x - y>`: the Bregman distance of any convex `phi`, for a subgradient `p` at `y`.
pub fn bregman_distance<T: Real>(phi: &(impl Value<T> + ?Sized), x: &[T], y: &[T], p: &[T]) -> Result<f64, Error> {
    for (name, vector) in [("the first point", x), ("the second point", y), ("the subgradient", p)] {
        check_argument(x.len(), vector.len())?;
        linop::Error::check_finite(name, vector)?;
    }
    phi.check_len(x.len())?;
    let base = phi.value(y);
    Error::check("the value at the second point", "finite", base, base.is_finite())?;
    Ok(phi.value(x) - base - vector::sum([p, x, y], |[p, x, y]| p.as_f64() * (x.as_f64() - y.as_f64())))
}

/// A smooth, strictly convex `phi` that measures distances in a [`BregmanProx`](crate::BregmanProx).
pub trait BregmanKernel<T: Real>: Smooth<T> {
    /// `D(x, y) = phi(x) - phi(y) - <grad phi(y), x - y>`; infinite outside the domain.
    fn distance(&self, x: &[T], y: &[T]) -> f64;

    /// Whether `y` can be the second argument of the distance.
    fn check_anchor(&self, y: &[T]) -> Result<(), Error>;

    /// Replaces `p` by the point at which the gradient is `p`. Where there is none, the entry becomes infinite.
    fn invert_gradient(&self, p: &mut [T]);
}

/// The distance is `|x - y|^2 / 2`.
impl<T: Real> BregmanKernel<T> for HalfSquaredNorm {
    fn distance(&self, x: &[T], y: &[T]) -> f64 {
        0.5 * vector::distance(x, y).powi(2)
    }
    fn check_anchor(&self, y: &[T]) -> Result<(), Error> {
        Ok(linop::Error::check_finite("the anchor", y)?)
    }
    fn invert_gradient(&self, _: &mut [T]) {}
}

/// The distance is Kullback and Leibler's, `sum x ln(x / y) - x + y`. An anchor's zeros stay zero.
impl<T: Real> BregmanKernel<T> for ShannonEntropy {
    fn distance(&self, x: &[T], y: &[T]) -> f64 {
        vector::sum(
            [x, y],
            #[inline(always)]
            |[x, y]| {
                if x < T::ZERO { f64::INFINITY } else { divergence(x.as_f64(), y.as_f64()) }
            },
        )
    }
    fn check_anchor(&self, y: &[T]) -> Result<(), Error> {
        Error::check_non_negative_entries("the anchor", y)
    }
    fn invert_gradient(&self, p: &mut [T]) {
        vector::update(p, [], |p, []| (p - T::ONE).exp());
    }
}

/// The distance is Itakura and Saito's, `sum x / y - ln(x / y) - 1`.
impl<T: Real> BregmanKernel<T> for BurgEntropy {
    fn distance(&self, x: &[T], y: &[T]) -> f64 {
        vector::sum(
            [x, y],
            #[inline(always)]
            |[x, y]| {
                let (x, y) = (x.as_f64(), y.as_f64());
                if (x <= 0.0) | (y <= 0.0) { f64::INFINITY } else { (x - y) / y - log_ratio(x, y) }
            },
        )
    }
    fn check_anchor(&self, y: &[T]) -> Result<(), Error> {
        Error::check_positive_entries("the anchor", y)
    }
    fn invert_gradient(&self, p: &mut [T]) {
        vector::update(p, [], |p, []| if p >= T::ZERO { T::INFINITY } else { -T::ONE / p });
    }
}
