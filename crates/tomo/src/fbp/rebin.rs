//! Sorts the rays of a fan, or of a full turn with an offset detector, into parallel views over 180 degrees.

use std::f64::consts::FRAC_PI_2;

use linop::{Real, vector, with_scratch};
use rayon::prelude::*;

use crate::coverage::Coverage;
use crate::interpolate::cubic_at;
use crate::{Geometry, even_angles};

/// Where the scan measured the rays at one distance from the axis.
struct Column {
    bin: f64,
    /// The degrees from a view's angle to its ray's.
    turn: f64,
    /// Falls smoothly to zero at the ends of the detector.
    weight: f64,
}

pub(super) struct Rebinning {
    pub(super) parallel: Geometry,
    coverage: Coverage,
    columns: Vec<Column>,
    bins: usize,
}

/// 0 at and below 0, rising smoothly to 1 at 1.
fn rise(x: f64) -> f64 {
    if x >= 1.0 { 1.0 } else { (FRAC_PI_2 * x.max(0.0)).sin().powi(2) }
}

impl Rebinning {
    pub(super) fn new(geometry: &Geometry, coverage: Coverage) -> Self {
        let (spacing, last_bin) = (geometry.bin_size_at_axis(), geometry.bins() as f64 - 1.0);
        let reach = geometry.as_parallel(0.0).1.abs().max(geometry.as_parallel(last_bin).1.abs());
        let half_bins = ((reach / spacing).ceil() as usize).min(geometry.bins());
        // As many views in half a turn as the scan has.
        let gap = (coverage.span() + coverage.last_gap) / coverage.stops.len() as f64;
        let views = ((180.0 / gap).round() as usize).clamp(1, 4 * geometry.views().max(geometry.bins()));
        let parallel =
            geometry.parallel_with(even_angles(views, coverage.start, coverage.start + 180.0), half_bins, spacing);
        let column = |index: usize| {
            let bin = geometry.bin_at((index as f64 - half_bins as f64) * spacing);
            let from_edge = (bin + 0.5).min(last_bin + 0.5 - bin);
            let weight = if from_edge > 0.0 { rise(from_edge / (0.05 * last_bin)) } else { 0.0 };
            Column { bin, turn: if weight > 0.0 { geometry.as_parallel(bin).0 } else { 0.0 }, weight }
        };
        Self { columns: (0..parallel.bins()).map(column).collect(), parallel, coverage, bins: geometry.bins() }
    }

    /// Parker's weight of a ray, widened to whatever the scan has beyond 180 degrees.
    fn parker(&self, angle: f64, turn: f64) -> f64 {
        let span = self.coverage.span();
        match self.coverage.closed {
            true => 1.0,
            false if angle > span => 0.0,
            // The same line is measured again `180 + 2 turn` degrees later, or `180 - 2 turn` earlier.
            false => {
                let fade = |distance: f64, overlap: f64| if overlap > 0.0 { rise(distance / overlap) } else { 1.0 };
                (fade(angle, span - 180.0 - 2.0 * turn) * fade(span - angle, span - 180.0 + 2.0 * turn)).max(1e-12)
            }
        }
    }

    /// Each parallel ray is the weighted mean of its measurements from the front and from behind.
    pub(super) fn rebin<T: Real>(&self, sinogram: &[T], parallel: &mut [T]) {
        let width = self.columns.len();
        with_scratch(self.coverage.stops.len() * width, |resampled: &mut [T]| {
            resampled.par_chunks_mut(width).zip(&self.coverage.stops).for_each(|(row, (_, views))| {
                row.fill(T::ZERO);
                for view in views {
                    let measured = &sinogram[view * self.bins..][..self.bins];
                    row.iter_mut()
                        .zip(&self.columns)
                        .for_each(|(value, column)| *value += cubic_at(measured, column.bin));
                }
                vector::scale(row, T::of(1.0 / views.len() as f64));
            });
            parallel.par_chunks_mut(width).zip(self.parallel.angles()).for_each(|(row, direction)| {
                for (index, value) in row.iter_mut().enumerate() {
                    let (mut sum, mut weights) = (0.0, 0.0);
                    for (index, half_turn) in [(index, 0.0), (width - 1 - index, 180.0)] {
                        let column = &self.columns[index];
                        let angle = direction - self.coverage.start + half_turn - column.turn;
                        let angle = if angle < -1e-9 {
                            angle + 360.0
                        } else if angle >= 360.0 {
                            angle - 360.0
                        } else {
                            angle
                        };
                        let weight = column.weight * self.parker(angle, column.turn);
                        let (stops, through) = self.coverage.around(angle);
                        let [before, after] = stops.map(|stop| resampled[stop * width + index].as_f64());
                        sum += weight * (before + through * (after - before));
                        weights += weight;
                    }
                    *value = T::of(vector::ratio(sum, weights));
                }
            });
        });
    }
}
