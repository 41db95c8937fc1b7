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

/// `ln(a / b)` for positive `a` and `b`, to a few units in the last place even where `a` is close to `b`.
/// Subnormal arguments count as the smallest normal number.
#[inline(always)]
pub(crate) fn log_ratio(a: f64, b: f64) -> f64 {
    const MANTISSA_BITS: u32 = 52;
    const TWO_TO_52: f64 = (1u64 << MANTISSA_BITS) as f64;
    let (a, b) = (a.at_least(f64::MIN_POSITIVE), b.at_least(f64::MIN_POSITIVE));
    // The difference of the bit patterns is log2(a / b) to within 0.09. Round it to the integer k.
    let difference = a.to_bits().wrapping_sub(b.to_bits()).wrapping_add(1 << (MANTISSA_BITS - 1));
    let k = difference >> MANTISSA_BITS;
    let near_a = f64::from_bits(b.to_bits().wrapping_add(k << MANTISSA_BITS));
    // k has 12 bits and a sign. AVX2 cannot convert 64-bit integers, so it goes through a mantissa.
    let k = f64::from_bits(TWO_TO_52.to_bits() | (k ^ 2048)) - (TWO_TO_52 + 2048.0);
    // ln(a / (2^k b)) = 2 atanh(s) with |s| < 0.21: eleven terms of the series, in two interleaved chains.
    let s = (a - near_a) / (a + near_a);
    let (s2, s4) = (s * s, (s * s) * (s * s));
    let even = 1.0 / 3.0 + s4 * (1.0 / 7.0 + s4 * (1.0 / 11.0 + s4 * (1.0 / 15.0 + s4 * (1.0 / 19.0))));
    let odd = 1.0 / 5.0 + s4 * (1.0 / 9.0 + s4 * (1.0 / 13.0 + s4 * (1.0 / 17.0 + s4 * (1.0 / 21.0))));
    k * std::f64::consts::LN_2 + 2.0 * (s + s * (s2 * even + s4 * odd))
}

/// `m - f + f ln(f / m)` for `f >= 0`, with `0 ln 0 = 0`; infinite for `m < 0`, and for `m = 0 < f`.
#[inline(always)]
pub(crate) fn divergence(f: f64, m: f64) -> f64 {
    let inside = m - f + f * log_ratio(f, m);
    if (m < 0.0) | ((m == 0.0) & (f > 0.0)) { f64::INFINITY } else { inside }
}

#[cfg(test)]
mod tests {
    use super::log_ratio;

    #[test]
    fn log_ratio_agrees_with_the_standard_library() {
        let numbers = || (-300..=300).map(|i| 1.0371f64.powi(i * i32::abs(i) / 10) * (1.0 + f64::from(i) / 701.0));
        for (a, b) in numbers().flat_map(|a| numbers().map(move |b| (a, b))) {
            let exact = if (0.5..2.0).contains(&(a / b)) { ((a - b) / b).ln_1p() } else { (a / b).ln() };
            assert!((log_ratio(a, b) - exact).abs() <= 4.0 * f64::EPSILON * exact.abs(), "{a} / {b}");
        }
        assert!((log_ratio(1e300, 1e-300) / (600.0 * std::f64::consts::LN_10) - 1.0).abs() < 1e-15);
    }
}
