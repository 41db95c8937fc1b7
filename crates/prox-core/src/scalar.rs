//! Rules on single numbers that several functions share. All are free of branches once inlined, so they vectorise.

use linop::Real;

/// How far outside a set a point may lie, relative to the set's scale, and still count as inside.
/// About `EPSILON^(2/3)`, so that the rounding of a projection never makes an indicator infinite.
#[inline(always)]
pub(crate) fn slack<T: Real>() -> f64 {
    if size_of::<T>() == size_of::<f32>() { 2e-5 } else { 4e-11 }
}

/// The indicator of `excess <= 0`, up to rounding at the size `scale`. A NaN stays.
#[inline(always)]
pub(crate) fn indicator<T: Real>(excess: f64, scale: f64) -> f64 {
    if excess <= (slack::<T>() * scale).at_most(f64::MAX) { 0.0 } else { excess + f64::INFINITY }
}

/// The indicator of `length <= radius`, up to rounding.
#[inline(always)]
pub(crate) fn within<T: Real>(length: f64, radius: f64) -> f64 {
    indicator::<T>(length - radius, radius)
}

/// The projection onto `[-radius, radius]`.
#[inline(always)]
pub(crate) fn clip<T: Real>(x: T, radius: T) -> T {
    x.at_least(-radius).at_most(radius)
}

/// Soft shrinkage: the prox of `threshold |.|`.
#[inline(always)]
pub(crate) fn shrink<T: Real>(x: T, threshold: T) -> T {
    x - clip(x, threshold)
}

/// The factor by which the prox of `threshold |.|_2` scales a vector of this length.
#[inline(always)]
pub(crate) fn shrink_factor<T: Real>(length: T, threshold: T) -> T {
    if length <= threshold { T::ZERO } else { T::ONE - threshold / length }
}

/// The factor by which the projection onto a Euclidean ball scales a vector of this length.
#[inline(always)]
pub(crate) fn clip_factor<T: Real>(length: T, radius: T) -> T {
    if length <= radius { T::ONE } else { radius / length }
}

/// The root `u >= 0` of `u^2 - z u - q = 0` for `q >= 0`, without cancellation at negative `z`.
#[inline(always)]
pub(crate) fn positive_root<T: Real>(z: T, q: T) -> T {
    let half = T::of(0.5) * z.abs();
    let larger = half + hypot_with_square(half, q);
    if z < T::ZERO { q / larger } else { larger }
}

/// `sqrt(a^2 + square)` for `a >= 0`, also where `a^2` overflows.
#[inline(always)]
pub(crate) fn hypot_with_square<T: Real>(a: T, square: T) -> T {
    let sum = a * a + square;
    if sum < T::INFINITY { sum.sqrt().at_least(a) } else { a }
}
