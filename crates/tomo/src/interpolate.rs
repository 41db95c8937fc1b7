use linop::simd::vectorised;
use linop::{Real, vector, with_scratch};

/// Keys' cubic weights of the samples at -1, 0, 1 and 2, for a point at `0 <= t < 1`.
#[inline(always)]
pub(crate) fn cubic_weights<T: Real>(t: T) -> [T; 4] {
    let (half, rest) = (T::of(0.5), T::ONE - t);
    let outer = -half * t * rest;
    let inner = |t: T| T::ONE + t * t * (T::of(1.5) * t - T::of(2.5));
    [outer * rest, inner(t), inner(rest), outer * t]
}

/// The cubic interpolation of `samples` at a fractional index, with zeros outside.
#[inline(always)]
pub(crate) fn cubic_at<T: Real>(samples: &[T], index: f64) -> T {
    if !(index > -2.0 && index < samples.len() as f64 + 1.0) {
        return T::ZERO;
    }
    // Shifted to be positive, so that truncation rounds down.
    let last = (index + 2.0) as usize;
    let weights = cubic_weights(T::of(index + 2.0 - last as f64));
    match samples.get(last.wrapping_sub(3)..last + 1) {
        Some(&[a, b, c, d]) => (weights[0] * a + weights[1] * b) + (weights[2] * c + weights[3] * d),
        _ => (0..4).filter_map(|k| Some(weights[k] * *samples.get((last + k).wrapping_sub(3))?)).sum(),
    }
}

/// The fractional part of a fixed-point number that has this many `bits` after the point.
#[inline(always)]
pub(crate) fn fraction<T: Real>(number: i64, bits: u32) -> T {
    // Keeping only the bits that `T` holds saves a conversion.
    let kept = if size_of::<T>() == 4 { f32::MANTISSA_DIGITS } else { bits };
    T::of(((number & ((1 << bits) - 1)) >> (bits - kept)) as f64) * T::of(1.0 / (1i64 << kept) as f64)
}

/// Writes [`cubic_at`] of the indices `first`, `first + step` and so on to `values`, which start at zero.
pub(crate) fn resample<T: Real>(samples: &[T], first: f64, step: f64, values: &mut [T]) {
    const FRACTION_BITS: u32 = 40;
    // One cubic for each interval from index -2 on, by its coefficients.
    let intervals = samples.len() + 3;
    with_scratch(4 * intervals + 3, |scratch: &mut [T]| {
        let (padded, rest) = scratch.split_at_mut(intervals + 3);
        padded.fill(T::ZERO);
        padded[3..intervals].copy_from_slice(samples);
        let around = [0, 1, 2, 3].map(|k| &padded[k..k + intervals]);
        let (linear, rest) = rest.split_at_mut(intervals);
        let (square, cube) = rest.split_at_mut(intervals);
        let half = T::of(0.5);
        vector::update(linear, around, move |_, [a, _, c, _]| half * (c - a));
        vector::update(cube, around, move |_, [a, b, c, d]| half * (d - a) + T::of(1.5) * (b - c));
        vector::update(square, [around[1], around[2], linear, cube], |_, [b, c, linear, cube]| c - b - linear - cube);

        let [from, to] = [-2.0, intervals as f64 - 2.0].map(|index| (index - first) / step);
        let inside = from.min(to).max(0.0) as usize..values.len().min(from.max(to).max(0.0) as usize + 1);
        let fixed = |value: f64| (value * (1u64 << FRACTION_BITS) as f64).round() as i64;
        let (mut place, step) = (fixed(first + 2.0 + inside.start as f64 * step), fixed(step));
        let (constant, cube) = (around[1], &cube[..intervals]);
        vectorised(
            #[inline(always)]
            || {
                for value in values.get_mut(inside).unwrap_or_default() {
                    let k = (place >> FRACTION_BITS) as usize;
                    if k < intervals {
                        let t = fraction::<T>(place, FRACTION_BITS);
                        *value = constant[k] + t * (linear[k] + t * (square[k] + t * cube[k]));
                    }
                    place = place.wrapping_add(step);
                }
            },
        );
    });
}

#[cfg(test)]
#[test]
fn resampling_equals_interpolating_point_by_point() {
    let samples = [1.0f64, -2.0, 0.5, 4.0, 3.0];
    for (first, step) in [(-4.3, 0.37), (9.1, -0.9), (1.0, 1.0), (-50.0, 1.1), (2.2, 1e9), (20.0, 1.0)] {
        let mut values = [0.0; 40];
        resample(&samples, first, step, &mut values);
        for (value, k) in values.iter().zip(0..) {
            assert!((value - cubic_at(&samples, first + step * f64::from(k))).abs() < 1e-9, "{first}, {step}, {k}");
        }
    }
}
