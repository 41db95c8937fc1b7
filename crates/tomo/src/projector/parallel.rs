use linop::{Real, precompiled};

use super::forward::GROUP;
use super::sweep::{Lines, Sweep};
use super::{backward, forward, join_if, worth_threads};
use crate::Geometry;
use crate::interpolate::resample;

/// Joseph's projector for parallel beams.
#[derive(Debug, Clone)]
pub(crate) struct Parallel {
    shape: [usize; 2],
    bins: usize,
    /// The sweeps through rows, and those through columns, each in the order of their views.
    sweeps: [Vec<Sweep>; 2],
}

impl Parallel {
    pub(crate) fn new(geometry: &Geometry) -> Self {
        Self::with_sweeps(geometry, (0..geometry.views()).flat_map(|index| Sweep::of_view(geometry, index)))
    }

    /// For [`add_interpolated`](Self::add_interpolated) alone: one sweep for each view, however fine its bins.
    pub(crate) fn for_interpolation(geometry: &Geometry) -> Self {
        Self::with_sweeps(geometry, (0..geometry.views()).filter_map(|index| Sweep::of_view(geometry, index).next()))
    }

    fn with_sweeps(geometry: &Geometry, all: impl Iterator<Item = Sweep>) -> Self {
        let (rows, columns) = all.partition(|sweep| sweep.view.lines == Lines::Rows);
        Self { shape: geometry.image_shape(), bins: geometry.bins(), sweeps: [rows, columns] }
    }

    pub(crate) fn project<T: Real>(&self, image: &[T], sinogram: &mut [T]) {
        precompiled!(project::<T> as Kernel)(self, image, sinogram);
    }

    pub(crate) fn add_backprojection<T: Real>(&self, sinogram: &[T], image: &mut [T]) {
        precompiled!(add_backprojection::<T> as Kernel)(self, sinogram, image);
    }

    /// Adds to each pixel the value of every view at the pixel's place on the detector.
    ///
    /// The transpose would not do for that: its weights ripple from pixel to pixel.
    pub(crate) fn add_interpolated<T: Real>(&self, sinogram: &[T], image: &mut [T]) {
        precompiled!(add_interpolated::<T> as Kernel)(self, sinogram, image);
    }

    fn sweeps(&self) -> [&[Sweep]; 2] {
        [&self.sweeps[0], &self.sweeps[1]]
    }

    /// Fills the part of the sinogram that begins at view `first`, by halves.
    fn project_views<T: Real>(&self, image: &[T], sinogram: &mut [T], first: usize, sweeps: [&[Sweep]; 2]) {
        let (views, count) = (sinogram.len() / self.bins, sweeps[0].len() + sweeps[1].len());
        let threads = worth_threads(image.len() * count);
        if views > 1 && count > GROUP {
            let middle = first + views / 2;
            let (early, late) = sinogram.split_at_mut(views / 2 * self.bins);
            let [rows, columns] =
                sweeps.map(|sweeps| sweeps.split_at(sweeps.partition_point(|sweep| sweep.index < middle)));
            return join_if(
                threads,
                || self.project_views(image, early, first, [rows.0, columns.0]),
                || self.project_views(image, late, middle, [rows.1, columns.1]),
            );
        }
        sinogram.fill(T::ZERO);
        let sinogram = std::sync::Mutex::new(sinogram);
        let along = |lines, sweeps: &[Sweep]| {
            for group in sweeps.chunks(GROUP) {
                forward::project(image, self.shape, lines, group, |sweep, sums| {
                    let mut sinogram = sinogram.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
                    let view = &mut sinogram[(sweep.index - first) * self.bins..][..self.bins];
                    let length = T::of(sweep.view.step_length);
                    sweep.rays::<T>().for_each(|(bin, cell, _)| view[bin] = length * sums[cell]);
                });
            }
        };
        join_if(threads, || along(Lines::Rows, sweeps[0]), || along(Lines::Columns, sweeps[1]));
    }
}

type Kernel<T> = fn(&Parallel, &[T], &mut [T]);

fn project<T: Real>(parallel: &Parallel, image: &[T], sinogram: &mut [T]) {
    parallel.project_views(image, sinogram, 0, parallel.sweeps());
}

fn add_backprojection<T: Real>(parallel: &Parallel, sinogram: &[T], image: &mut [T]) {
    backward::backproject::<T, true>(image, parallel.shape, parallel.sweeps(), |sweep, phases, values| {
        let view = &sinogram[sweep.index * parallel.bins..][..parallel.bins];
        let length = T::of(sweep.view.step_length);
        sweep.rays().for_each(|(bin, cell, phase)| (phases[cell], values[cell]) = (phase, length * view[bin]));
    });
}

fn add_interpolated<T: Real>(parallel: &Parallel, sinogram: &[T], image: &mut [T]) {
    backward::backproject::<T, false>(image, parallel.shape, parallel.sweeps(), |sweep, _, values| {
        let view = &sinogram[sweep.index * parallel.bins..][..parallel.bins];
        let bins_per_cell = 1.0 / sweep.view.spacing;
        resample(view, -sweep.view.origin * bins_per_cell, bins_per_cell, &mut values[..=sweep.view.end as usize]);
    });
}
