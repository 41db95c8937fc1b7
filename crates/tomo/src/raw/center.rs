use linop::Real;
use rayon::prelude::*;

use super::check_sinogram;
use crate::coverage::Coverage;
use crate::interpolate::cubic_at;
use crate::{Error, Geometry};

/// Neighbouring views within this many degrees are averaged against noise.
const GROUP_DEGREES: f64 = 1.5;
/// The most views that are compared with their opposites.
const PROBES: usize = 24;

/// Finds the bin index of the axis of rotation; the geometry's own center plays no part.
///
/// A line measured from both sides has the same integral, and the result is the center at which those
/// pairs agree best. A scan of 180 degrees has no such pairs, so its first and last views are extrapolated
/// until they meet. The axis must lie at least a twentieth of the detector from either end.
pub fn find_center<T: Real>(geometry: &Geometry, sinogram: &[T]) -> Result<f64, Error> {
    check_sinogram(geometry, sinogram)?;
    let (bins, coverage) = (geometry.bins(), Coverage::new(geometry.angles(), 360.0));
    let gap = coverage.span() / (coverage.stops.len() - 1) as f64;
    if bins < 8 || coverage.stops.len() < 4 || coverage.span() + gap < 175.0 {
        return Err(Error::Unsupported("finding the center needs 8 bins, 4 views and a scan of 180 degrees or more"));
    }
    let average = |stops: &[(f64, Vec<usize>)]| {
        let mut sum = vec![0.0; bins];
        for (_, views) in stops {
            sum.iter_mut()
                .zip(&sinogram[views[0] * bins..])
                .for_each(|(sum, value)| *sum += value.as_f64() / stops.len() as f64);
        }
        (stops.iter().map(|stop| stop.0).sum::<f64>() / stops.len() as f64, sum)
    };
    // The groups at both ends are whole; a remainder is dropped in the middle.
    let size = ((GROUP_DEGREES / gap) as usize).max(1);
    let (early, late) = coverage.stops.split_at(coverage.stops.len() / 2);
    let views: Vec<_> = early.chunks_exact(size).chain(late.rchunks_exact(size).rev()).map(average).collect();

    let last = bins as f64 - 1.0;
    let (mut range, mut step) = ([0.05 * last, 0.95 * last], (last / 200.0).max(0.5));
    loop {
        let smooth: Vec<_> = views.iter().map(|(angle, view)| (*angle, blurred(view, step.max(1.0)))).collect();
        let scan = Scan { geometry, views: &smooth, span: coverage.span(), gap };
        let candidates =
            (0..=((range[1] - range[0]) / step).round() as usize).into_par_iter().map(|k| range[0] + step * k as f64);
        let scored = candidates
            .map(|center| (scan.mismatch(center, step.max(1.0)), center))
            .filter(|(score, _)| score.is_finite());
        let (_, best) = scored
            .min_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)))
            .ok_or(Error::Unsupported("the sinogram shows nothing to find the center by"))?;
        if step < 0.02 {
            return Ok((100.0 * best).round() / 100.0);
        }
        (range, step) = ([best - 2.0 * step, best + 2.0 * step], step / 4.0);
    }
}

/// A Gaussian blur. Without it, interpolation would smooth the noise most at half bins and so favour them.
fn blurred(view: &[f64], width: f64) -> Vec<f64> {
    let reach = (3.0 * width) as usize;
    let weights: Vec<f64> = (0..=reach).map(|distance| (-0.5 * (distance as f64 / width).powi(2)).exp()).collect();
    let at = |bin: usize| {
        let taps =
            (bin.saturating_sub(reach)..view.len().min(bin + reach + 1)).map(|k| (weights[k.abs_diff(bin)], view[k]));
        let (sum, total) =
            taps.fold((0.0, 0.0), |(sum, total), (weight, value)| (sum + weight * value, total + weight));
        sum / total
    };
    (0..view.len()).map(at).collect()
}

struct Scan<'a> {
    geometry: &'a Geometry,
    /// In the order of their angles, which count from the start of the scan.
    views: &'a [(f64, Vec<f64>)],
    span: f64,
    gap: f64,
}

impl Scan<'_> {
    /// Linear in the angle, also a little past the ends of the scan.
    fn at(&self, angle: f64, bin: f64) -> Option<f64> {
        let slack = self.gap.max(0.5 * (180.0 - self.span)) + 1e-6;
        let next = self.views.partition_point(|view| view.0 < angle).clamp(1, self.views.len() - 1);
        let [(from, before), (to, after)] =
            [next - 1, next].map(|k| (self.views[k].0, cubic_at(&self.views[k].1, bin)));
        (-slack..=self.span + slack).contains(&angle).then(|| before + (after - before) * (angle - from) / (to - from))
    }

    /// The squared difference of opposite rays over their variance: 0 if they agree, about 1 if they are unrelated.
    fn mismatch(&self, center: f64, spacing: f64) -> f64 {
        let geometry = self.geometry.with_angles(Vec::new()).with_center(center);
        let (reach, overlap) = (center.min(geometry.bins() as f64 - 1.0 - center) - 1.0, self.span - 180.0);
        let probes = ((overlap / GROUP_DEGREES) as usize).clamp(1, PROBES);
        let (mut count, mut sum, mut squares, mut differences) = (0.0, 0.0, 0.0, 0.0);
        for k in -(reach / spacing) as i64..=(reach / spacing) as i64 {
            let bin = center + spacing * k as f64;
            let turn = geometry.as_parallel(bin).0;
            for probe in 0..probes {
                let angle = overlap * (probe as f64 + 0.5) / probes as f64 - turn;
                if let Some((a, b)) = self.at(angle, bin).zip(self.at(angle + 180.0 + 2.0 * turn, 2.0 * center - bin)) {
                    (count, sum) = (count + 2.0, sum + a + b);
                    (squares, differences) = (squares + a * a + b * b, differences + (a - b).powi(2));
                }
            }
        }
        // Where only empty space overlaps, the variance is rounding.
        let variance = squares - sum * sum / count;
        if count >= 10.0 && variance > 1e-9 * squares { differences / variance } else { f64::NAN }
    }
}
