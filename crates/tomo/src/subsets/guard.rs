use imaging::Grid;
use linop::{Real, vector};
use splitting::Iteration;

use crate::Error;
use crate::solver::Algorithm;

/// Builds the algorithm of a stage from a start.
pub(super) type Stages<T> = Box<dyn Fn(usize, Vec<T>) -> Result<Algorithm<T>, Error> + Send>;

/// Runs ever safer algorithms, each until it is in trouble, and the last for good.
///
/// Trouble is a pass that fails, a pass that moves the image far more than the calmest one so far, or a
/// long stretch with no calmer pass. The next stage starts from the image after the calmest pass.
pub(super) struct Guarded<T> {
    stages: Stages<T>,
    stage: usize,
    last_stage: usize,
    algorithm: Algorithm<T>,
    grid: Grid,
    passes: usize,
    previous: Vec<T>,
    calmest: Calmest<T>,
}

struct Calmest<T> {
    image: Vec<T>,
    pass: usize,
    moved: f64,
}

impl<T: Real> Guarded<T> {
    pub(super) fn new(stages: Stages<T>, count: usize, start: Vec<T>, grid: Grid) -> Result<Self, Error> {
        let calmest = Calmest { image: start.clone(), pass: 0, moved: f64::INFINITY };
        let algorithm = stages(0, start.clone())?;
        Ok(Self { stages, stage: 0, last_stage: count - 1, algorithm, grid, passes: 0, previous: start, calmest })
    }

    fn in_trouble(&self, moved: f64, length: f64) -> bool {
        let Calmest { pass, moved: least, .. } = self.calmest;
        let above_rounding = moved > 100.0 * T::EPSILON.as_f64() * length;
        !moved.is_finite()
            || above_rounding && ((self.passes > 4 && moved > 5.0 * least) || self.passes > pass + 20.max(pass))
    }
}

impl<T: Real> Iteration for Guarded<T> {
    type Scalar = T;

    fn step(&mut self) -> f64 {
        let residual = self.algorithm.step();
        if self.stage == self.last_stage {
            return residual;
        }
        let image = self.algorithm.solution();
        let mut squares = [vector::distance(image, &self.previous).powi(2), vector::dot(image, image), residual];
        self.grid.sum_across(&mut squares);
        let (moved, length) = (if squares[2].is_nan() { f64::NAN } else { squares[0].sqrt() }, squares[1].sqrt());
        self.previous.copy_from_slice(image);
        self.passes += 1;
        if moved < self.calmest.moved {
            self.calmest.image.copy_from_slice(image);
            (self.calmest.pass, self.calmest.moved) = (self.passes, moved);
        }
        if !self.in_trouble(moved, length) {
            return vector::ratio(moved, length).min(f64::MAX);
        }
        self.stage += 1;
        let Ok(safer) = (self.stages)(self.stage, self.calmest.image.clone()) else { return f64::NAN };
        self.previous.copy_from_slice(&self.calmest.image);
        (self.algorithm, self.passes, self.calmest.pass, self.calmest.moved) = (safer, 0, 0, f64::INFINITY);
        f64::INFINITY
    }

    fn solution(&self) -> &[T] {
        self.algorithm.solution()
    }
}

/// Takes many steps of a slow algorithm as one, so that a step shows about as much progress as a pass over subsets.
pub(crate) struct Strided<A>(pub(crate) A);

const STRIDE: usize = 50;

impl<A: Iteration> Iteration for Strided<A> {
    type Scalar = A::Scalar;

    fn step(&mut self) -> f64 {
        (0..STRIDE).fold(0.0, |_, _| self.0.step())
    }

    fn solution(&self) -> &[A::Scalar] {
        self.0.solution()
    }
}

#[cfg(test)]
mod tests {
    use splitting::{Status, Stop};

    use super::*;

    /// `x <- 1 + factor (x - 1)`.
    struct Linear(f64, Vec<f64>);

    impl Iteration for Linear {
        type Scalar = f64;

        fn step(&mut self) -> f64 {
            self.1[0] = 1.0 + self.0 * (self.1[0] - 1.0);
            self.1[0].abs()
        }

        fn solution(&self) -> &[f64] {
            &self.1
        }
    }

    #[test]
    fn divergence_cycles_and_failures_all_lead_to_the_safe_stage() {
        for factors in [[-1.5, -1.0, 0.5], [f64::NAN, 3.0, 0.5], [0.5, f64::NAN, f64::NAN]] {
            let stages =
                Box::new(move |stage: usize, start| Ok(Box::new(Linear(factors[stage], start)) as Algorithm<f64>));
            let mut guarded = Guarded::new(stages, 3, vec![2.0], Grid::new(&[1]).unwrap()).unwrap();
            assert_eq!(guarded.run(&Stop::after(200).distance(1e-6)).status, Status::Converged, "{factors:?}");
            assert!((guarded.solution()[0] - 1.0).abs() < 1e-6);
        }
    }
}
