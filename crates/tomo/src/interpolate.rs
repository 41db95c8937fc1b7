use linop::Real;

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
