use fixedpoint::Iteration;
use linop::{Real, vector, with_scratch};

use super::{Adaptation, AdmmOptions};
use crate::balance::{Balance, Reduction, SHORTEST_EPOCH, natural_step, travel, usable};
use crate::error::{check_relaxation, check_vector, or_zeros, positive};
use crate::passes::{difference, multiply, product};
use crate::scaled::{Scaled, scalar};
use crate::subproblem::{Penalty, Subproblem};
use crate::sweep::{residual, square, sweep};
use crate::{Backward, Error};

const MOST_RESIDUAL_CHANGES: usize = 50;

/// The alternating direction method of multipliers for `min g(x) + h(y)` subject to `A x = y`.
///
/// ```text
/// x <- argmin g(x) + gamma/2 |b + A x - y|^2
/// y <- prox_{h / gamma}(b + A x)
/// b <- b + A x - y
/// ```
///
/// The scaled multiplier `b` and the unscaled one, `p = gamma b`, are both at hand, and `p` is what stays when the
/// penalty changes. It converges for any `gamma > 0`. The x-step is a [`Subproblem`], which holds `g` and `A`, decides
/// the cost of a step, and makes this proximal or linearised ADMM. [`Constrained`](crate::Constrained) gives the
/// constraint `A x + B y = c`.
///
/// The residual is the size of `A x - y` and of the moves of `y` and of an inexact `x`, relative to `(y, b)`.
///
/// ```
/// # use splitting::{linop::DenseMatrix, prox_core::*, subproblem::*, *};
/// let (g, h) = (WeightedSquares::new(vec![0.0, 1.0])?, L1Norm::new(0.2)?);
/// let a = DenseMatrix::new(1, 2, vec![-1.0, 1.0])?;
/// let mut solver = Admm::new(Linearised::new(g, a), h, vec![0.0; 2])?;
/// assert_eq!(solver.run(&Stop::after(1000).residual(1e-9)).status, Status::Converged);
/// assert!(linop::vector::distance(solver.solution(), &[0.2, 0.8]) < 1e-6);
/// # Ok::<(), splitting::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Admm<T, X, H> {
    x_step: X,
    h: H,
    x: Vec<T>,
    /// `A x`.
    image: Vec<T>,
    y: Vec<T>,
    b: Vec<T>,
    /// `y - b` between steps.
    target: Vec<T>,
    /// The factor is `gamma` and the shape is `D`.
    weights: Scaled<T>,
    relaxation: f64,
    rule: Rule<T>,
}

#[derive(Debug, Clone)]
enum Rule<T> {
    Fixed,
    Distances(Balance<T>),
    Residuals { previous_y: Vec<T>, changes: usize },
}

impl<T: Real, X: Subproblem<T>, H: Backward<T>> Admm<T, X, H> {
    /// Starts at `start` with a penalty that adapts itself.
    pub fn new(x_step: X, h: H, start: Vec<T>) -> Result<Self, Error> {
        Self::with_options(x_step, h, start, AdmmOptions::default())
    }

    /// Starts at `start` as `options` say.
    pub fn with_options(mut x_step: X, mut h: H, start: Vec<T>, options: AdmmOptions<T>) -> Result<Self, Error> {
        check_vector("the start", x_step.operator().input_len(), &start)?;
        let image = x_step.operator().try_apply(&start)?;
        let len = image.len();
        h.prepare(len)?;
        let relaxation = check_relaxation(options.relaxation.unwrap_or(1.0))?;
        let mut weights = weights_for(options.metric, &h, len)?;
        let natural = || natural_step(h.exact()?, &image, weights.shape().reciprocal(), &Reduction::default());
        weights.factor = positive::<T>("gamma", options.gamma.unwrap_or_else(|| natural().map_or(1.0, f64::recip)))?;
        let p = or_zeros("the dual start", len, options.dual_start)?;
        let given_split = options.split_start.is_some();
        let y = options.split_start.unwrap_or_else(|| image.clone());
        check_vector("the start of y", len, &y)?;
        x_step.prepare(Penalty::new(weights.factor, weights.shape()), &start)?;

        let default = if options.gamma.is_some() { Adaptation::Fixed } else { Adaptation::Distances };
        let rule = match options.adaptation.unwrap_or(default) {
            Adaptation::Fixed => Rule::Fixed,
            Adaptation::Distances => Rule::Distances(Balance::new(&y, &p, SHORTEST_EPOCH)),
            Adaptation::Residuals => Rule::Residuals { previous_y: y.clone(), changes: 0 },
        };
        let mut admm = Self { x_step, h, x: start, target: y.clone(), image, y, b: p, weights, relaxation, rule };
        admm.scale_multiplier();
        if !given_split {
            admm.y_step();
        }
        Ok(admm)
    }

    /// The split variable `y`. Unlike `A x`, it always lies in the domain of `h`.
    pub fn split(&self) -> &[T] {
        &self.y
    }

    /// The scaled multiplier `b`.
    pub fn scaled_dual(&self) -> &[T] {
        &self.b
    }

    /// The unscaled multiplier `p = gamma D b`, which converges to a solution of the dual problem.
    pub fn dual(&self) -> Vec<T> {
        let mut p = self.b.clone();
        multiply(&mut p, self.weights.view());
        p
    }

    /// The current penalty.
    pub fn gamma(&self) -> f64 {
        self.weights.factor
    }

    /// The backward step of `h`.
    pub fn h(&self) -> &H {
        &self.h
    }

    /// Changes the penalty and keeps `p`. Convergence is kept if the relative changes are summable.
    pub fn set_gamma(&mut self, gamma: f64) -> Result<(), Error> {
        self.change_gamma(positive::<T>("gamma", gamma)?);
        Ok(())
    }

    /// Changes the metric `D` and keeps `p`: the variable metric strategy. The x-step is prepared anew.
    pub fn set_metric(&mut self, diagonal: Vec<T>) -> Result<(), Error> {
        let mut weights = weights_for(Some(diagonal), &self.h, self.y.len())?;
        weights.factor = self.gamma();
        if let Err(refusal) = self.x_step.prepare(Penalty::new(self.gamma(), weights.shape()), &self.x) {
            self.x_step.prepare(Penalty::new(self.gamma(), self.weights.shape()), &self.x)?;
            return Err(refusal);
        }
        multiply(&mut self.b, self.weights.view());
        self.weights = weights;
        self.scale_multiplier();
        Ok(())
    }

    /// Turns `p`, held in `b`, into `b`.
    fn scale_multiplier(&mut self) {
        multiply(&mut self.b, self.weights.view().reciprocal());
        difference(&mut self.target, scalar(1.0), &self.y, &self.b);
    }

    fn change_gamma(&mut self, gamma: f64) {
        multiply(&mut self.b, self.weights.view());
        self.weights.factor = gamma;
        self.scale_multiplier();
    }

    /// Updates `y`, `b` and the target. Returns the squares of what is still amiss and of `(y, b)`.
    fn y_step(&mut self) -> [f64; 2] {
        let Self { h, image, y, b, target, weights, .. } = self;
        let apart = gather(b, target, image, y, T::of(self.relaxation));
        h.backward(target, weights.view().reciprocal());
        let [moved, length] = share_out(y, b, target);
        [apart + moved, length]
    }

    /// The factor by which the penalty should shrink.
    fn adapt(&mut self) -> f64 {
        let weights = self.weights.view();
        match &mut self.rule {
            Rule::Distances(balance) => {
                if !balance.due() {
                    return 1.0;
                }
                let primal = travel(&mut balance.primal, &self.y, weights.reciprocal());
                let dual = with_scratch(self.b.len(), |p| {
                    product(p, weights, &self.b);
                    travel(&mut balance.dual, p, weights)
                });
                balance.factor(primal, dual)
            }
            Rule::Residuals { previous_y, changes } if *changes < MOST_RESIDUAL_CHANGES => {
                vector::axpy(previous_y, -T::ONE, &self.y);
                multiply(previous_y, weights);
                let dual = with_scratch(self.x.len(), |slope| {
                    self.x_step.operator().adjoint(previous_y, slope);
                    vector::norm(slope)
                });
                previous_y.copy_from_slice(&self.y);
                let primal = vector::distance(&self.image, &self.y);
                if primal.max(dual) <= 10.0 * primal.min(dual) {
                    return 1.0;
                }
                *changes += 1;
                if primal > dual { 0.5 } else { 2.0 }
            }
            _ => 1.0,
        }
    }
}

fn weights_for<T: Real>(metric: Option<Vec<T>>, h: &impl Backward<T>, len: usize) -> Result<Scaled<T>, Error> {
    if let Some(metric) = &metric {
        linop::Error::check_len("the metric", len, metric.len())?;
        prox_core::Error::check_positive_entries("the metric", metric)?;
    }
    Scaled::new(metric, &h.function(), &Reduction::default())
}

/// Sets `b` and `argument` to the argument of the prox, and returns `|image - y|^2`.
fn gather<T: Real>(b: &mut [T], argument: &mut [T], image: &[T], y: &[T], rho: T) -> f64 {
    sweep([b, argument], [image, y], |[b, _], [image, y]| {
        ([b + rho * image + (T::ONE - rho) * y; 2], [square(image - y)])
    })[0]
}

/// From the argument of the prox in `b` and its result in `target`, makes the next `y`, `b` and target.
/// Returns the squares of the move of `y` and of `(y, b)`.
fn share_out<T: Real>(y: &mut [T], b: &mut [T], target: &mut [T]) -> [f64; 2] {
    sweep([y, b, target], [], |[old, argument, y], []| {
        let b = argument - y;
        ([y, b, y - b], [square(y - old), square(y) + square(b)])
    })
}

impl<T: Real, X: Subproblem<T>, H: Backward<T>> Iteration for Admm<T, X, H> {
    type Scalar = T;

    fn step(&mut self) -> f64 {
        let penalty = Penalty::new(self.gamma(), self.weights.shape());
        let moved = self.x_step.solve(penalty, &self.target, &mut self.x, &mut self.image);
        let [amiss, length] = self.y_step();
        let residual = residual(amiss + (moved + self.h.hidden_move()) * self.weights.weight(), length);
        let gamma = self.gamma() / self.adapt();
        if gamma != self.gamma() && usable::<T>(gamma) {
            self.change_gamma(gamma);
        }
        residual
    }

    fn solution(&self) -> &[T] {
        &self.x
    }
}
