use std::sync::Arc;

use linop::{Composition, Identity, LinearOperator, Real, precompiled, vector};
use splitting::subproblem::{Penalty, Subproblem};
use splitting::{BregmanIteration, Iteration, IterativeRegularization, Status};

use super::{Noise, Restoration};
use crate::Error;
use crate::solver::Operator;

const STEP_ITERATIONS: usize = 2000;

/// Bregman iteration on a [`Restoration`]: each step solves it anew, with the residuals so far added to the data.
///
/// From too large an `alpha`, the steps bring back first the contrast that the regulariser took, then detail, and at
/// last the noise. Stop when [`relative_discrepancy`](Self::relative_discrepancy) is 1.
pub struct Bregman<T> {
    iteration: Box<dyn IterativeRegularization<Scalar = T> + Send>,
    /// The Euclidean length of the noise.
    noise: f64,
}

/// The x-step: the whole problem, for other data.
struct Refit<T> {
    problem: Restoration<T>,
    alpha: f64,
    tolerance: f64,
    operator: Operator<T>,
}

impl<T: Real> Subproblem<T> for Refit<T> {
    fn operator(&self) -> &dyn LinearOperator<T> {
        &self.operator
    }

    fn solve(&mut self, _: Penalty<'_, T>, target: &[T], x: &mut [T], image: &mut [T]) -> f64 {
        let Ok(mut solver) = self.problem.with_data(target.to_vec()).solver(self.alpha) else { return f64::NAN };
        let failed =
            solver.run(&solver.stop(self.tolerance).max_iterations(STEP_ITERATIONS)).status == Status::NotFinite;
        x.copy_from_slice(solver.solution());
        self.operator.apply(x, image);
        if failed { f64::NAN } else { 0.0 }
    }
}

impl<T: Real> Restoration<T> {
    /// Bregman iteration for Gaussian noise of the standard deviation `noise_level`.
    ///
    /// Each step solves to a twentieth of the noise, within 2000 iterations.
    ///
    /// `alpha` should be [`Bregman::OVERWEIGHT`] times the best one for a single solve, or more.
    pub fn bregman(&self, alpha: f64, noise_level: f64) -> Result<Bregman<T>, Error> {
        type Build<T> = fn(&Restoration<T>, f64, f64) -> Result<Bregman<T>, Error>;
        precompiled!(build::<T> as Build)(self, alpha, noise_level)
    }
}

fn build<T: Real>(problem: &Restoration<T>, alpha: f64, level: f64) -> Result<Bregman<T>, Error> {
    if problem.noise != Noise::Gaussian {
        return Err(Error::Requirement { what: "Bregman iteration", needs: "Gaussian noise" });
    }
    prox_core::Error::check_positive("the noise level", level)?;
    let (start, data) = (problem.solver(alpha)?.solution().to_vec(), problem.checked_data()?.into_owned());
    let mut operator: Operator<T> = match &problem.blur {
        Some(blur) => Arc::new(blur.clone()),
        None => Arc::new(Identity::new(data.len())),
    };
    if let Some(mask) = &problem.mask {
        operator = Arc::new(Composition::new(mask.clone(), operator)?);
    }
    let noise = level * ((0..data.len()).filter(|&i| problem.is_known(i)).count() as f64).sqrt();
    let tolerance = (0.05 * noise / vector::norm(&data)).clamp(1e-4, 0.005);
    let refit = Refit { problem: problem.clone(), alpha, tolerance, operator };
    Ok(Bregman { iteration: Box::new(BregmanIteration::new(refit, data, start, 1.0)?), noise })
}

impl<T: Real> Bregman<T> {
    /// A good ratio of the `alpha` of Bregman iteration to that of a single solve.
    pub const OVERWEIGHT: f64 = 8.0;

    /// `|K u - f|` over the length of the noise. The discrepancy principle stops as soon as it is at most 1.
    pub fn relative_discrepancy(&self) -> f64 {
        self.iteration.discrepancy() / self.noise
    }
}

impl<T: Real> Iteration for Bregman<T> {
    type Scalar = T;

    fn step(&mut self) -> f64 {
        self.iteration.step()
    }

    fn solution(&self) -> &[T] {
        self.iteration.solution()
    }
}
