use linop::{Real, vector};
use splitting::Iteration;

use super::Spectral;
use crate::solver::Algorithm;
use crate::system::Metered;

/// A joint reconstruction in progress. [`run`](Iteration::run) it, or hand it to a [`Driver`](splitting::Driver).
///
/// Its solution is `(L, rows, columns)`. A tolerance holds for each material by itself, whatever its unit. For a
/// material that is all but absent, it is relative to the faintest image that the data could show.
pub struct SpectralSolver<T> {
    model: Spectral<T>,
    alpha: Vec<f64>,
    algorithm: Algorithm<T>,
    /// The algorithm's image of each material is in this unit.
    units: Vec<f64>,
    /// The least length that an image is measured against.
    floors: Vec<f64>,
    images: Vec<T>,
    meter: Metered<T>,
    /// The pairs that the set-up spent on single images.
    set_up: f64,
}

impl<T: Real> SpectralSolver<T> {
    pub(super) fn new(
        model: &Spectral<T>,
        alpha: Vec<f64>,
        (algorithm, units): (Algorithm<T>, Vec<f64>),
        floors: Vec<f64>,
        (meter, set_up): (Metered<T>, f64),
    ) -> Self {
        let images = algorithm.solution().to_vec();
        let mut solver = Self { model: model.clone(), alpha, algorithm, units, floors, images, meter, set_up };
        solver.fetch_images();
        solver
    }

    fn fetch_images(&mut self) {
        self.images.copy_from_slice(self.algorithm.solution());
        super::model::scale_each(&mut self.images, &self.units, |unit| unit);
    }

    /// Every use of the projector so far, set-up included, in pairs of a forward and a backward pass over all views
    /// and all materials.
    pub fn projections(&self) -> f64 {
        self.set_up + self.meter.pairs()
    }

    /// The model's objective at the current images. It costs half a pair.
    pub fn objective(&self) -> f64 {
        self.model.objective(&self.meter, &self.alpha, &self.images).unwrap_or(f64::NAN)
    }
}

impl<T: Real> Iteration for SpectralSolver<T> {
    type Scalar = T;

    fn step(&mut self) -> f64 {
        let residual = rayon::scope(|_| self.algorithm.step());
        self.fetch_images();
        residual
    }

    fn solution(&self) -> &[T] {
        &self.images
    }

    fn move_from(&self, earlier: &[T]) -> [f64; 2] {
        let pixels = self.images.len() / self.units.len();
        let pairs = self.images.chunks(pixels).zip(earlier.chunks(pixels)).zip(&self.floors);
        let square = |((now, then), &floor)| (vector::distance::<T>(now, then) / vector::norm(now).max(floor)).powi(2);
        [pairs.map(square).sum::<f64>().sqrt(), 1.0]
    }
}
