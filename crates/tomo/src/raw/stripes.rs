use linop::Real;
use rayon::prelude::*;

use super::check_sinogram;
use crate::{Error, Geometry};

/// Bins on each side of the running median. Stripes up to this wide are removed.
const REACH: usize = 5;
/// Views that are looked at, spread over the scan. More would not sharpen the estimate.
const SAMPLED_VIEWS: usize = 128;

/// Removes the constant offsets of single bins, which would become rings in the image.
///
/// In each view, a bin is compared with the running median of its neighbours. The object's details move from
/// view to view and a stripe does not, so the median over the views is the stripe. A thin ring or a point that is
/// centred on the axis does not move either, and goes too.
pub fn remove_stripes<T: Real>(geometry: &Geometry, sinogram: &mut [T]) -> Result<(), Error> {
    check_sinogram(geometry, sinogram)?;
    let bins = geometry.bins();
    let offset = |bin: usize| {
        let (first, end) = (bin.saturating_sub(REACH), bins.min(bin + REACH + 1));
        let excess = |view: &[T]| {
            // On a slope, a median would pick the middle value whatever its stripe, so the slope goes first.
            let slope = median(view[first..end].windows(2).map(|pair| (pair[1] - pair[0]).as_f64()).collect());
            view[bin].as_f64()
                - median((first..end).map(|k| view[k].as_f64() - slope * (k as f64 - bin as f64)).collect())
        };
        T::of(median(sinogram.chunks(bins).step_by(geometry.views().div_ceil(SAMPLED_VIEWS)).map(excess).collect()))
    };
    let offsets: Vec<T> = (0..bins).into_par_iter().map(offset).collect();
    sinogram.chunks_mut(bins).for_each(|view| linop::vector::axpy(view, -T::ONE, &offsets));
    Ok(())
}

/// The middle value, or 0 if there is none.
pub(crate) fn median(mut values: Vec<f64>) -> f64 {
    let middle = values.len() / 2;
    if values.is_empty() { 0.0 } else { *values.select_nth_unstable_by(middle, f64::total_cmp).1 }
}
