use linop::Real;

use super::check_sinogram;
use crate::{Error, Geometry};

/// Bins on each side of the running median. Stripes up to this wide are removed.
const REACH: usize = 5;

/// Removes the constant offsets of single bins, which would become rings in the image.
///
/// The mean of an object over all views is smooth or has steps, and a running median keeps both. What the
/// median does not keep is taken out of every view. So is a thin ring or a point that is centred on the axis.
pub fn remove_stripes<T: Real>(geometry: &Geometry, sinogram: &mut [T]) -> Result<(), Error> {
    check_sinogram(geometry, sinogram)?;
    let bins = geometry.bins();
    let mut means = vec![0.0; bins];
    for view in sinogram.chunks(bins) {
        means.iter_mut().zip(view).for_each(|(mean, value)| *mean += value.as_f64() / geometry.views() as f64);
    }
    let window = |values: &[f64], bin: usize| values[bin.saturating_sub(REACH)..bins.min(bin + REACH + 1)].to_vec();
    let slopes: Vec<f64> = (0..bins).map(|bin| means[(bin + 1).min(bins - 1)] - means[bin]).collect();
    let offset = |bin: usize| {
        // On a slope, a median would pick the middle value whatever its stripe, so the slope goes first.
        let (slope, first) = (median(window(&slopes, bin)), bin.saturating_sub(REACH));
        let level =
            window(&means, bin).into_iter().zip(first..).map(|(mean, k)| mean - slope * (k as f64 - bin as f64));
        T::of(means[bin] - median(level.collect()))
    };
    let offsets: Vec<T> = (0..bins).map(offset).collect();
    sinogram.chunks_mut(bins).for_each(|view| linop::vector::axpy(view, -T::ONE, &offsets));
    Ok(())
}

/// The middle value, or 0 if there is none.
pub(crate) fn median(mut values: Vec<f64>) -> f64 {
    let middle = values.len() / 2;
    if values.is_empty() { 0.0 } else { *values.select_nth_unstable_by(middle, f64::total_cmp).1 }
}
