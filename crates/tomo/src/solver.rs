use imaging::Grid;
use linop::{LinearOperator, Real, vector};
use splitting::{Iteration, Stop};

use crate::subsets::Strided;
use crate::system::Metered;

pub(crate) type Algorithm<T> = Box<dyn Iteration<Scalar = T> + Send>;
type Objective<T> = Box<dyn Fn(&[T]) -> f64 + Send + Sync>;

/// An algorithm, with the means to evaluate the model's objective.
pub(crate) enum Engine<T> {
    /// The function takes the image in the user's unit.
    Own(Algorithm<T>, Objective<T>),
    /// A solver that knows its objective, which may have further unknowns, and the unit of that objective.
    Imaging(Box<Strided<imaging::Solver<T>>>, f64),
}

impl<T: Real> Engine<T> {
    fn algorithm(&mut self) -> &mut (dyn Iteration<Scalar = T> + Send) {
        match self {
            Self::Own(algorithm, _) => algorithm.as_mut(),
            Self::Imaging(solver, _) => solver.as_mut(),
        }
    }
}

/// A reconstruction in progress. [`run`](Iteration::run) it, or hand it to a [`Driver`](splitting::Driver).
pub struct Solver<T> {
    engine: Engine<T>,
    /// The algorithm's image is in this unit, so that its numbers lie near 1.
    unit: f64,
    image: Vec<T>,
    grid: Grid,
    meter: Metered<T>,
    /// The factor by which the moves count more when the distance to the minimiser is estimated.
    margin: f64,
}

impl<T: Real> Solver<T> {
    /// The image is the start of the algorithm's solution times `unit`.
    pub(crate) fn new(engine: Engine<T>, unit: f64, grid: &Grid, meter: Metered<T>) -> Self {
        let mut solver =
            Self { engine, unit, image: vec![T::ZERO; grid.pixels()], grid: grid.clone(), meter, margin: 1.0 };
        solver.fetch_image();
        solver
    }

    /// For an algorithm that may pause on its way to the minimiser.
    pub(crate) fn with_margin(self, margin: f64) -> Self {
        Self { margin, ..self }
    }

    fn fetch_image(&mut self) {
        let (unit, algorithm) = (T::of(self.unit), self.engine.algorithm());
        let image = &algorithm.solution()[..self.image.len()];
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
        let mut value = [match &self.engine {
            Engine::Own(_, objective) => objective(&self.image),
            Engine::Imaging(solver, unit) => unit * solver.0.objective(),
        }];
        self.sum_across(&mut value);
        value[0]
    }
}

impl<T: Real> Iteration for Solver<T> {
    type Scalar = T;

    fn step(&mut self) -> f64 {
        // Inside the thread pool, each of the many small parallel calls saves a sleep and a wake-up.
        // Only the caller's thread may talk to other processes, though.
        let algorithm = self.engine.algorithm();
        let residual = if self.grid.is_shared() { algorithm.step() } else { rayon::scope(|_| algorithm.step()) };
        self.fetch_image();
        residual
    }

    fn solution(&self) -> &[T] {
        &self.image
    }

    fn sum_across(&self, sums: &mut [f64]) {
        self.grid.sum_across(sums);
    }

    fn move_from(&self, earlier: &[T]) -> [f64; 2] {
        let mut squares = [vector::distance(&self.image, earlier).powi(2), vector::dot(&self.image, &self.image)];
        self.sum_across(&mut squares);
        [squares[0].sqrt(), squares[1].sqrt() / self.margin]
    }
}
