//! Fan beams. Each fan ray is a parallel ray at some other angle, so it is read off a dense parallel
//! sinogram: by cubic interpolation across the bins, and linear interpolation between two views.
//!
//! The parallel bins are a pixel wide, and from one parallel view to the next the edge of the image
//! moves by a pixel. All the heavy work is then the parallel kernel's, and the transpose is exact.

use std::sync::Arc;

use linop::{Real, with_scratch};
use rayon::prelude::*;

use super::parallel::Parallel;
use crate::interpolate::cubic_weights;
use crate::{Geometry, even_angles};

/// Neighbouring gaps between parallel views that go to one subset. Four gaps need five views.
const RUN: usize = 4;

/// Where a bin's rays lie among the parallel bins.
#[derive(Debug, Clone, Copy)]
struct Taps<T> {
    first: usize,
    weights: [T; 4],
}

/// What all subsets of a scan share.
#[derive(Debug)]
struct Tables<T> {
    /// The parallel views, over 180 degrees with both ends.
    dense: Geometry,
    gaps: usize,
    /// The angle of each view, and what each bin adds to it, in gaps from 0 to a full turn.
    view_angles: Vec<f64>,
    bin_angles: Vec<f64>,
    /// For each bin: seen from the front, and from behind, half a turn later.
    taps: Vec<[Taps<T>; 2]>,
}

impl<T: Real> Tables<T> {
    /// A ray's gap, how far through the gap it lies, and its taps.
    #[inline(always)]
    fn locate(&self, view: usize, bin: usize) -> (usize, T, &Taps<T>) {
        let angle = self.view_angles[view] + self.bin_angles[bin];
        let whole = angle as u32;
        let mut gap = whole as usize;
        if gap >= 2 * self.gaps {
            gap -= 2 * self.gaps;
        }
        let behind = gap >= self.gaps;
        (
            if behind { gap - self.gaps } else { gap },
            T::of(angle - f64::from(whole)),
            &self.taps[bin][usize::from(behind)],
        )
    }
}

/// Some consecutive bins of one view.
#[derive(Debug, Clone)]
struct Run {
    view: usize,
    bins: std::ops::Range<usize>,
}

#[derive(Debug, Clone)]
pub(super) struct Fan<T> {
    tables: Arc<Tables<T>>,
    /// The rays of the output, in order.
    runs: Vec<Run>,
    /// The parallel views that those rays need, and for each dense view its row among them.
    needed: Geometry,
    rows: Vec<usize>,
    parallel: Parallel,
}

impl<T: Real> Fan<T> {
    pub(super) fn new(geometry: &Geometry) -> Self {
        let longer_side = geometry.image_shape().into_iter().max().unwrap_or(1);
        let gaps = ((std::f64::consts::FRAC_PI_2 * longer_side as f64) as usize).max(32).next_multiple_of(RUN);
        let in_gaps = |degrees: f64| (degrees.rem_euclid(360.0) / 180.0 * gaps as f64) % (2 * gaps) as f64;
        let rays: Vec<_> = (0..geometry.bins()).map(|bin| geometry.as_parallel(bin as f64)).collect();
        let pixel = geometry.pixel_size();
        let reach =
            rays.iter().fold(0.0, |reach, ray| ray.1.abs().max(reach)).min(geometry.image_radius() + 2.0 * pixel);
        let half_bins = (reach / pixel) as usize + 3;
        let taps = |s: f64| {
            let index = half_bins as f64 + s / pixel;
            match s.abs() <= reach {
                true => Taps { first: index as usize - 1, weights: cubic_weights(T::of(index.fract())) },
                false => Taps { first: 0, weights: [T::ZERO; 4] },
            }
        };
        let tables = Tables {
            dense: geometry.parallel_with([even_angles(gaps, 0.0, 180.0), vec![180.0]].concat(), half_bins, pixel),
            gaps,
            view_angles: geometry.angles().iter().map(|&angle| in_gaps(angle)).collect(),
            bin_angles: rays.iter().map(|ray| in_gaps(ray.0)).collect(),
            taps: rays.iter().map(|ray| [taps(ray.1), taps(-ray.1)]).collect(),
        };
        let runs = (0..geometry.views()).map(|view| Run { view, bins: 0..geometry.bins() }).collect();
        Self::with_runs(Arc::new(tables), runs)
    }

    fn with_runs(tables: Arc<Tables<T>>, runs: Vec<Run>) -> Self {
        let (mut used, mut unused) = (vec![false; tables.gaps], tables.gaps);
        for run in &runs {
            if unused == 0 {
                break;
            }
            for bin in run.bins.clone() {
                unused -= usize::from(!std::mem::replace(&mut used[tables.locate(run.view, bin).0], true));
            }
        }
        let (mut angles, mut rows) = (Vec::new(), Vec::new());
        for (view, &angle) in tables.dense.angles().iter().enumerate() {
            rows.push(angles.len());
            if used[view.saturating_sub(1)..tables.gaps.min(view + 1)].contains(&true) {
                angles.push(angle);
            }
        }
        let needed = tables.dense.with_angles(angles);
        Self { parallel: Parallel::new(&needed), tables, runs, needed, rows }
    }

    /// The number of directions that subsets can share out.
    pub(super) fn directions(&self) -> usize {
        self.tables.gaps / RUN
    }

    /// Deals the rays out by their direction, so that a subset needs few parallel views.
    /// Each subset that has rays comes with their indices in the sinogram.
    pub(super) fn split(&self, count: usize) -> impl Iterator<Item = (Vec<usize>, Self)> {
        let mut subsets = vec![(Vec::new(), Vec::<Run>::new()); count];
        for (ray, (view, bin)) in
            self.runs.iter().flat_map(|run| run.bins.clone().map(|bin| (run.view, bin))).enumerate()
        {
            let (rays, runs) = &mut subsets[self.tables.locate(view, bin).0 / RUN % count];
            rays.push(ray);
            match runs.last_mut() {
                Some(run) if run.view == view && run.bins.end == bin => run.bins.end += 1,
                _ => runs.push(Run { view, bins: bin..bin + 1 }),
            }
        }
        subsets.retain(|(rays, _)| !rays.is_empty());
        subsets.into_iter().map(|(rays, runs)| (rays, Self::with_runs(self.tables.clone(), runs)))
    }

    /// The parallel geometry that the rays are read from.
    pub(super) fn parallel_geometry(&self) -> &Geometry {
        &self.needed
    }

    /// Calls `visit` with each ray's number within `runs`, and for the views before and after it:
    /// the index of its first tap, and its share. The weights of the taps come last.
    #[inline(always)]
    fn each_ray(&self, runs: &[Run], mut visit: impl FnMut(usize, [(usize, T); 2], [T; 4])) {
        let (width, mut ray) = (self.needed.bins(), 0);
        for run in runs {
            for bin in run.bins.clone() {
                let (gap, through, taps) = self.tables.locate(run.view, bin);
                let first = self.rows[gap] * width + taps.first;
                visit(ray, [(first, T::ONE - through), (first + width, through)], taps.weights);
                ray += 1;
            }
        }
    }

    /// Calls `visit(ray, index in the parallel sinogram, weight)` for the whole interpolation.
    pub(super) fn each_weight(&self, mut visit: impl FnMut(usize, usize, T)) {
        self.each_ray(&self.runs, |ray, views, weights| {
            for (first, share) in views {
                (0..4).for_each(|tap| visit(ray, first + tap, share * weights[tap]));
            }
        });
    }

    pub(super) fn project(&self, image: &[T], sinogram: &mut [T]) {
        with_scratch(self.needed.rays(), |dense: &mut [T]| {
            self.parallel.project(image, dense);
            let read = |runs: &[Run], out: &mut [T]| {
                self.each_ray(runs, |ray, [(before, early), (after, late)], weights| {
                    let (before, after) = (&dense[before..before + 4], &dense[after..after + 4]);
                    let [a, b, c, d] = std::array::from_fn(|k| weights[k] * (early * before[k] + late * after[k]));
                    out[ray] = (a + c) + (b + d);
                });
            };
            let bins = self.tables.taps.len();
            if sinogram.len() == self.runs.len() * bins {
                sinogram
                    .par_chunks_mut(16 * bins)
                    .zip(self.runs.par_chunks(16))
                    .for_each(|(out, runs)| read(runs, out));
            } else {
                read(&self.runs, sinogram);
            }
        });
    }

    pub(super) fn add_backprojection(&self, sinogram: &[T], image: &mut [T]) {
        with_scratch(self.needed.rays(), |dense: &mut [T]| {
            dense.fill(T::ZERO);
            self.each_ray(&self.runs, |ray, views, weights| {
                for (first, share) in views {
                    let value = share * sinogram[ray];
                    dense[first..first + 4].iter_mut().zip(weights).for_each(|(sum, weight)| *sum += weight * value);
                }
            });
            self.parallel.add_backprojection(dense, image);
        });
    }
}
