use linop::{Real, vector};

use crate::{Driver, Outcome, Stop};

/// An algorithm that improves a solution step by step. A [`Driver`] owns the loop.
pub trait Iteration {
    /// `f32` or `f64`.
    type Scalar: Real;

    /// Takes one step and returns its residual: a relative, unit-free measure that is 0 exactly at a
    /// fixed point, and NaN if the step has failed. It is infinite while it has no scale yet, or
    /// when the method has just changed: the estimate of [`Stop::distance`] then starts afresh.
    fn step(&mut self) -> f64;

    /// The current approximation.
    fn solution(&self) -> &[Self::Scalar];

    /// For a solution that is divided among processes: replaces each number by its sum over all of them,
    /// so that their drivers stop together. The default does nothing.
    fn sum_across(&self, _sums: &mut [f64]) {}

    /// How far the solution has moved from an `earlier` one, and its length, as [`Stop`] measures them. The default is
    /// the Euclidean norm. A solution whose parts have different units can weigh them here.
    fn move_from(&self, earlier: &[Self::Scalar]) -> [f64; 2] {
        let x = self.solution();
        let mut squares = [vector::distance(x, earlier).powi(2), vector::dot(x, x)];
        self.sum_across(&mut squares);
        squares.map(f64::sqrt)
    }

    /// Steps until `stop` says so. Running again resumes.
    fn run(&mut self, stop: &Stop) -> Outcome
    where
        Self: Sized,
    {
        Driver::new(self, stop).run()
    }
}

macro_rules! forward {
    ($($pointer:ty),*) => {$(
        impl<A: Iteration + ?Sized> Iteration for $pointer {
            type Scalar = A::Scalar;

            fn step(&mut self) -> f64 {
                (**self).step()
            }
            fn solution(&self) -> &[Self::Scalar] {
                (**self).solution()
            }
            fn sum_across(&self, sums: &mut [f64]) {
                (**self).sum_across(sums);
            }
            fn move_from(&self, earlier: &[Self::Scalar]) -> [f64; 2] {
                (**self).move_from(earlier)
            }
        }
    )*};
}

forward!(&mut A, Box<A>);
