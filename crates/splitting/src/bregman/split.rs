use fixedpoint::Iteration;
use linop::{Real, vector};
use prox_core::Accuracy;

use crate::error::{check_accuracy, check_vector, positive};
use crate::gradient::tight_accuracy;
use crate::scaled::scalar;
use crate::subproblem::{Penalty, Subproblem};
use crate::sweep::{residual, square, sweep};
use crate::{Backward, Error};

/// The split Bregman algorithm of Goldstein and Osher for `min g(x) + h(y)` subject to `A x = y`.
///
/// ```text
/// (x, y) <- argmin g(x) + h(y) + gamma/2 |b + A x - y|^2
/// b      <- b + A x - y
/// ```
///
/// Sweeps of an x-step and a y-step find the joint minimiser. Run to the end, they give the iterates of the
/// [`MethodOfMultipliers`](crate::MethodOfMultipliers); one sweep gives those of [`Admm`](crate::Admm), which is
/// usually faster. The residual is the size of `A x - y` and of the last sweep's move, relative to `(y, b)`.
///
/// ```
/// # use splitting::{linop::DenseMatrix, prox_core::*, subproblem::*, *};
/// let (g, h) = (WeightedSquares::new(vec![0.0, 1.0])?, L1Norm::new(0.2)?);
/// let a = DenseMatrix::new(1, 2, vec![-1.0, 1.0])?;
/// let mut solver = SplitBregman::new(Iterated::new(g, a)?, h, vec![0.0; 2], 1.0)?;
/// assert_eq!(solver.run(&Stop::after(1000).residual(1e-9)).status, Status::Converged);
/// assert!(linop::vector::distance(solver.solution(), &[0.2, 0.8]) < 1e-6);
/// # Ok::<(), splitting::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct SplitBregman<T, X, H> {
    x_step: X,
    h: H,
    x: Vec<T>,
    image: Vec<T>,
    y: Vec<T>,
    b: Vec<T>,
    work: Vec<T>,
    gamma: f64,
    accuracy: Accuracy,
}

impl<T: Real, X: Subproblem<T>, H: Backward<T>> SplitBregman<T, X, H> {
    /// Starts at `y = A start` and `b = 0`. It sweeps to a relative move of `EPSILON^(2/3)`, at most 1000 times.
    pub fn new(mut x_step: X, mut h: H, start: Vec<T>, gamma: f64) -> Result<Self, Error> {
        check_vector("the start", x_step.operator().input_len(), &start)?;
        h.prepare(x_step.operator().output_len())?;
        x_step.prepare(Penalty::new(positive::<T>("gamma", gamma)?, scalar(1.0)), &start)?;
        let image = x_step.operator().try_apply(&start)?;
        let (y, b, work) = (image.clone(), vec![T::ZERO; image.len()], image.clone());
        Ok(Self { x_step, h, x: start, image, y, b, work, gamma, accuracy: tight_accuracy::<T>() })
    }

    /// Sweeps until the relative move meets `accuracy`.
    pub fn with_accuracy(self, accuracy: Accuracy) -> Result<Self, Error> {
        Ok(Self { accuracy: check_accuracy(accuracy)?, ..self })
    }

    /// The multiplier `p = gamma b`.
    pub fn dual(&self) -> Vec<T> {
        self.b.iter().map(|&b| T::of(self.gamma) * b).collect()
    }

    /// Returns the squares of the move and of `(y, b)`.
    fn alternate(&mut self) -> [f64; 2] {
        let Self { x_step, h, x, image, y, b, work, gamma, .. } = self;
        vector::update(work, [y, b], |_, [y, b]| y - b);
        let x_move = x_step.solve(Penalty::new(*gamma, scalar(1.0)), work, x, image);
        vector::update(work, [image, b], |_, [image, b]| image + b);
        h.backward(work, scalar(1.0 / *gamma));
        let [moved, length] = sweep([y], [work, b], |[old], [y, b]| ([y], [square(y - old), square(y) + square(b)]));
        [moved + x_move / *gamma, length]
    }
}

impl<T: Real, X: Subproblem<T>, H: Backward<T>> Iteration for SplitBregman<T, X, H> {
    type Scalar = T;

    fn step(&mut self) -> f64 {
        let [mut moved, mut length] = self.alternate();
        for _ in 1..self.accuracy.max_steps() {
            if residual(moved, length) <= self.accuracy.tolerance() || moved.is_nan() {
                break;
            }
            [moved, length] = self.alternate();
        }
        let [apart] =
            sweep([&mut self.b], [&self.image, &self.y], |[b], [image, y]| ([b + (image - y)], [square(image - y)]));
        residual(apart + moved, length)
    }

    fn solution(&self) -> &[T] {
        &self.x
    }
}
