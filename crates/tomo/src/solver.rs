use imaging::Grid;
use linop::{LinearOperator, Real, vector};
use splitting::{Iteration, Stop};

use crate::system::Metered;

pub(crate) type Algorithm<T> = Box<dyn Iteration<Scalar = T> + Send>;
type Objective<T> = Box<dyn Fn(&[T]) -> f64 + Send + Sync>;

/// A reconstruction in progress. [`run`](Iteration::run) it, or hand it to a [`Driver`](splitting::Driver).
pub struct Solver<T> {
    algorithm: Algorithm<T>,
    /// The algorithm's image is in this unit, so that its numbers lie near 1.
    unit: f64,
    image: Vec<T>,
    grid: Grid,
    meter: Metered<T>,
    objective: Objective<T>,
}

impl<T: Real> Solver<T> {
    /// The image is the start of the algorithm's solution times `unit`, and `objective` takes that image.
    pub(crate) fn new(
        algorithm: Algorithm<T>,
        unit: f64,
        grid: &Grid,
        meter: Metered<T>,
        objective: Objective<T>,
    ) -> Self {
        let mut solver =
            Self { algorithm, unit, image: vec![T::ZERO; grid.pixels()], grid: grid.clone(), meter, objective };
        solver.fetch_image();
        solver
    }

    fn fetch_image(&mut self) {
        let (unit, image) = (T::of(self.unit), &self.algorithm.solution()[..self.image.len()]);
        vector::update(&mut self.image, [image], move |_, [u]| unit * u);
    }

    /// `K u` for the image of a short run.
    pub(crate) fn trial_projection(mut self) -> Result<Vec<T>, crate::Error> {
        // Coming close is enough to compare weights by.
        let _ = self.run(&Stop::after(12).distance(0.01));
        Ok(self.meter.try_apply(&self.image)?)
    }

    /// Every use of the projector so far, set-up included, in pairs of a forward and a backward pass over all views.
    pub fn projections(&self) -> f64 {
        self.meter.pairs()
    }

    /// The model's objective at the current image. It costs half a pair.
    pub fn objective(&self) -> f64 {
        let mut value = [(self.objective)(&self.image)];
        self.sum_across(&mut value);
        value[0]
    }
}

impl<T: Real> Iteration for Solver<T> {
    type Scalar = T;

    fn step(&mut self) -> f64 {
        // Inside the thread pool, each of the many small parallel calls saves a sleep and a wake-up.
        let residual = rayon::scope(|_| self.algorithm.step());
        self.fetch_image();
        residual
    }

    fn solution(&self) -> &[T] {
        &self.image
    }

    fn sum_across(&self, sums: &mut [f64]) {
        self.grid.sum_across(sums);
    }
}
