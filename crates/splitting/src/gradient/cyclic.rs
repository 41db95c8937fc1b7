use std::f64::consts::PI;

use fixedpoint::Iteration;
use linop::Real;
use prox_core::{Smooth, Value};

use super::trial::{known_lipschitz, prepare};
use crate::error::{parameter, positive};
use crate::passes::step_from;
use crate::scaled::scalar;
use crate::sweep::relative_move;
use crate::{Backward, Error};

const LONGEST_CYCLE: usize = 256;

/// The cyclic proximal gradient algorithm for `min g(x) + h(x)`: forward-backward with cyclic Richardson steps.
///
/// ```text
/// eta_i = 1 / (L cos^2(pi (2 i + 1) / (4 n + 2))),    i = 0, ..., n - 1
/// ```
///
/// Half of these exceed `2 / L`, and together they go as far as `2 n (n + 1) / 3` steps of `1 / L`. A cycle is
/// stable for a quadratic `g` and `h = 0`. To converge for any problem, a cycle that ends with a higher objective
/// than its first, safe step falls back to that step. One `step` is one cycle: `n` gradients, `n` proxes and two
/// objectives. The residual is the relative move of the first step.
///
/// ```
/// # use splitting::{prox_core::*, *};
/// let (g, h) = (WeightedSquares::new(vec![3.0, 0.5])?, L1Norm::new(1.0)?);
/// let mut solver = CyclicProximalGradient::new(g, h, vec![0.0; 2], 8)?;
/// assert_eq!(solver.run(&Stop::after(1000).residual(1e-9)).status, Status::Converged);
/// assert!(linop::vector::distance(solver.solution(), &[2.0, 0.0]) < 1e-6);
/// # Ok::<(), splitting::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct CyclicProximalGradient<T, G, H> {
    g: G,
    h: H,
    x: Vec<T>,
    next: Vec<T>,
    fallback: Vec<T>,
    steps: Vec<f64>,
}

impl<T: Real, G: Smooth<T> + Value<T>, H: Backward<T, Function: Value<T>>> CyclicProximalGradient<T, G, H> {
    /// Starts at `start`, with cycles of `n` steps, from 2 to 256.
    pub fn new(g: G, mut h: H, start: Vec<T>, n: usize) -> Result<Self, Error> {
        parameter("the length of a cycle", "from 2 to 256", n as f64, (2..=LONGEST_CYCLE).contains(&n))?;
        prepare(&g, &mut h, &start)?;
        let lipschitz = positive::<T>("the Lipschitz constant", known_lipschitz("a cycle of steps", &g)?)?;
        let roots = (0..n).map(|i| (PI * (2 * i + 1) as f64 / (4 * n + 2) as f64).cos().powi(2)).collect();
        let steps = leja_order(roots).iter().map(|root| 1.0 / (lipschitz * root)).collect();
        Ok(Self { g, h, next: start.clone(), fallback: start.clone(), x: start, steps })
    }

    fn objective(&self, x: &[T]) -> f64 {
        self.g.value(x) + self.h.function().value(x)
    }

    fn advance(&mut self, eta: f64) {
        self.g.gradient(&self.x, &mut self.next);
        step_from(&self.x, -1.0, scalar(eta), &mut self.next);
        self.h.backward(&mut self.next, scalar(eta));
        std::mem::swap(&mut self.x, &mut self.next);
    }
}

/// Keeps the first root, and then always takes the one farthest from those taken. That keeps rounding from growing.
fn leja_order(mut roots: Vec<f64>) -> Vec<f64> {
    for taken in 1..roots.len() {
        let distance = |&i: &usize| roots[..taken].iter().map(|root| (roots[i] - root).abs().ln()).sum::<f64>();
        let farthest = (taken..roots.len()).max_by(|a, b| distance(a).total_cmp(&distance(b)));
        roots.swap(taken, farthest.unwrap_or(taken));
    }
    roots
}

impl<T: Real, G: Smooth<T> + Value<T>, H: Backward<T, Function: Value<T>>> Iteration
    for CyclicProximalGradient<T, G, H>
{
    type Scalar = T;

    fn step(&mut self) -> f64 {
        self.advance(self.steps[0]);
        let residual = relative_move(&self.next, &self.x);
        self.fallback.copy_from_slice(&self.x);
        for i in 1..self.steps.len() {
            self.advance(self.steps[i]);
        }
        let improved = self.objective(&self.x) < self.objective(&self.fallback);
        if !improved {
            std::mem::swap(&mut self.x, &mut self.fallback);
        }
        residual
    }

    fn solution(&self) -> &[T] {
        &self.x
    }
}
