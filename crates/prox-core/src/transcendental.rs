//! Logarithm, exponential and their relatives without calls or branches. Those of `std` keep a loop from vectorising.

use std::f64::consts::{LN_2, LOG2_E};

use linop::Real;

const MANTISSA_BITS: u32 = 52;
const TWO_TO_52: f64 = (1u64 << MANTISSA_BITS) as f64;

/// `ln(a / b)` for positive `a` and `b`, to a few units in the last place even where `a` is close to `b`.
/// Subnormal arguments count as the smallest normal number.
#[inline(always)]
pub(crate) fn log_ratio(a: f64, b: f64) -> f64 {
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
    k * LN_2 + 2.0 * (s + s * (s2 * even + s4 * odd))
}

/// `m - f + f ln(f / m)` for `f >= 0`, with `0 ln 0 = 0`; infinite for `m < 0`, and for `m = 0 < f`.
#[inline(always)]
pub(crate) fn divergence(f: f64, m: f64) -> f64 {
    let inside = m - f + f * log_ratio(f, m);
    if (m < 0.0) | ((m == 0.0) & (f > 0.0)) { f64::INFINITY } else { inside }
}

/// `e^x`, flushed to 0 below `e^-708` and to infinity above `e^709`.
#[inline(always)]
pub(crate) fn exp(x: f64) -> f64 {
    // ln 2 in two parts, the first so short that its product with k is exact.
    const LN_2_HIGH: f64 = f64::from_bits(LN_2.to_bits() & !0xffff_ffff);
    const LN_2_LOW: f64 = (LN_2 - LN_2_HIGH) + 2.319_046_813_846_299_6e-17;
    // Adding this rounds to an integer k, and leaves the biased exponent of 2^k in the lowest bits.
    const ROUNDER: f64 = 1.5 * TWO_TO_52 + 1023.0;
    let rounded = x * LOG2_E + ROUNDER;
    let k = rounded - ROUNDER;
    let r = (x - k * LN_2_HIGH) - k * LN_2_LOW;
    // The [6/6] Pade approximant is exact to rounding for |r| <= ln(2) / 2.
    let r2 = r * r;
    let even = 665_280.0 + r2 * (75_600.0 + r2 * (840.0 + r2));
    let odd = r * (332_640.0 + r2 * (10_080.0 + r2 * 42.0));
    let power = (1.0 + 2.0 * odd / (even - odd)) * f64::from_bits(rounded.to_bits() << MANTISSA_BITS);
    let power = if x > 709.0 { f64::INFINITY } else { power };
    if x < -708.0 { 0.0 } else { power }
}

/// The `w` with `w + ln w = z`, by two steps of Fritsch's fourth-order iteration.
#[inline(always)]
pub(crate) fn wright_omega(z: f64) -> f64 {
    let power = exp(z);
    let start = if z > 1.0 { z } else { power * (2.0 + power) / (2.0 + 3.0 * power) };
    let refined = fritsch_step(z, fritsch_step(z, start));
    if z < -40.0 { power } else { refined }
}

#[inline(always)]
fn fritsch_step(z: f64, w: f64) -> f64 {
    let residual = z - w - log_ratio(w, 1.0);
    let (newton, q) = (residual / (1.0 + w), 2.0 * (1.0 + w) + 4.0 / 3.0 * residual);
    w + w * newton * ((q - newton) / (q - 2.0 * newton))
}

#[cfg(test)]
mod tests {
    use super::{exp, log_ratio, wright_omega};

    #[test]
    fn log_ratio_agrees_with_the_standard_library() {
        let numbers = || (-300..=300).map(|i| 1.0371f64.powi(i * i32::abs(i) / 10) * (1.0 + f64::from(i) / 701.0));
        for (a, b) in numbers().flat_map(|a| numbers().map(move |b| (a, b))) {
            let exact = if (0.5..2.0).contains(&(a / b)) { ((a - b) / b).ln_1p() } else { (a / b).ln() };
            assert!((log_ratio(a, b) - exact).abs() <= 4.0 * f64::EPSILON * exact.abs(), "{a} / {b}");
        }
        assert!((log_ratio(1e300, 1e-300) / (600.0 * std::f64::consts::LN_10) - 1.0).abs() < 1e-15);
    }

    #[test]
    fn exp_agrees_with_the_standard_library() {
        for x in (-70_000..=70_000).map(|i| f64::from(i) / 99.0) {
            assert!((exp(x) / x.exp() - 1.0).abs() <= 2.0 * f64::EPSILON, "{x}");
        }
        assert_eq!([exp(f64::NEG_INFINITY), exp(-800.0), exp(710.0)], [0.0, 0.0, f64::INFINITY]);
        assert!(exp(f64::NAN).is_nan());
    }

    #[test]
    fn wright_omega_inverts_its_definition() {
        for w in (-30_000..=30_000).map(|i| 10f64.powf(f64::from(i) / 100.0)) {
            let z = w + w.ln();
            assert!((wright_omega(z) / w - 1.0).abs() <= 4.0 * f64::EPSILON * (1.0 + z.abs() / (1.0 + w)), "{w}");
        }
        assert_eq!(wright_omega(-1e9), 0.0);
    }
}
