use fixedpoint::Iteration;
use linop::{Real, vector};

use crate::balance::{Balance, Reduction, SHORTEST_EPOCH, natural_step, travel, usable};
use crate::error::{check_relaxation, check_vector, positive};
use crate::scaled::scalar;
use crate::sweep::{residual, square, sweep};
use crate::{Backward, Error};

/// Douglas-Rachford splitting for `min g(x) + h(x)`, where both have a prox and neither need be smooth.
///
/// ```text
/// t <- t + rho (prox_{eta h}(2 x - t) - x)
/// x <- prox_{eta g}(t)
/// ```
///
/// It converges for any `eta > 0` and `0 < rho < 2`. By default `rho` is 1, and `eta` adapts so that `x` and `t - x`
/// travel equally far. The solution lies in the domain of `g`. The residual is the move of `(t, x)` relative to
/// its length.
///
/// ```
/// # use splitting::{prox_core::*, *};
/// let (g, h) = (WeightedSquares::new(vec![3.0, 0.5])?, L1Norm::new(1.0)?);
/// let mut solver = DouglasRachford::new(g, h, vec![0.0; 2])?.with_relaxation(1.5)?;
/// assert_eq!(solver.run(&Stop::after(1000).residual(1e-9)).status, Status::Converged);
/// assert!(linop::vector::distance(solver.solution(), &[2.0, 0.0]) < 1e-6);
/// # Ok::<(), splitting::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct DouglasRachford<T, G, H> {
    g: G,
    h: H,
    x: Vec<T>,
    t: Vec<T>,
    /// `2 x - t` between steps.
    reflection: Vec<T>,
    eta: f64,
    rho: f64,
    balance: Option<Balance<T>>,
}

impl<T: Real, G: Backward<T>, H: Backward<T>> DouglasRachford<T, G, H> {
    /// Starts with `x` and `t` at `start`.
    pub fn new(mut g: G, mut h: H, start: Vec<T>) -> Result<Self, Error> {
        check_vector("the start", start.len(), &start)?;
        g.prepare(start.len())?;
        h.prepare(start.len())?;
        let natural = |f| natural_step(f, &start, scalar(1.0), &Reduction::default());
        let eta = g.exact().and_then(natural).or_else(|| h.exact().and_then(natural)).unwrap_or(1.0);
        let balance = Some(Balance::new(&start, &vec![T::ZERO; start.len()], SHORTEST_EPOCH));
        Ok(Self { g, h, t: start.clone(), reflection: start.clone(), x: start, eta, rho: 1.0, balance })
    }

    /// Fixes the step `eta`.
    pub fn with_eta(self, eta: f64) -> Result<Self, Error> {
        Ok(Self { eta: positive::<T>("eta", eta)?, balance: None, ..self })
    }

    /// Relaxes by `rho`, between 0 and 2.
    pub fn with_relaxation(self, rho: f64) -> Result<Self, Error> {
        Ok(Self { rho: check_relaxation(rho)?, ..self })
    }

    /// Starts `t` elsewhere than `x`.
    pub fn with_governing(mut self, t: Vec<T>) -> Result<Self, Error> {
        check_vector("the start of t", self.x.len(), &t)?;
        vector::update(&mut self.reflection, [&self.x, &t], |_, [x, t]| x + x - t);
        Ok(Self { t, ..self })
    }

    /// The governing sequence `t`. `(t - x) / eta` is a subgradient of `g` at `x`.
    pub fn governing(&self) -> &[T] {
        &self.t
    }

    fn rebalance(&mut self) {
        let Self { x, t, reflection, eta, balance: Some(balance), .. } = self else { return };
        if !balance.due() {
            return;
        }
        let subgradient = reflection;
        vector::update(subgradient, [t, x], |_, [t, x]| (t - x) / T::of(*eta));
        let primal = travel(&mut balance.primal, x, scalar(*eta));
        let dual = travel(&mut balance.dual, subgradient, scalar(1.0 / *eta));
        let proposed = *eta * balance.factor(primal, dual);
        if usable::<T>(proposed) {
            *eta = proposed;
        }
        let eta = T::of(*eta);
        sweep([t, subgradient], [x], |[_, u], [x]| ([x + eta * u, x - eta * u], []));
    }
}

impl<T: Real, G: Backward<T>, H: Backward<T>> Iteration for DouglasRachford<T, G, H> {
    type Scalar = T;

    fn step(&mut self) -> f64 {
        let Self { g, h, x, t, reflection: work, .. } = self;
        let (eta, rho) = (scalar(self.eta), T::of(self.rho));
        h.backward(work, eta);
        let [apart] = sweep([t, work], [x], |[t, z], [x]| ([t + rho * (z - x); 2], [square(z - x)]));
        g.backward(work, eta);
        let [moved, length] =
            sweep([x, work], [t], |[old, x], [t]| ([x, x + x - t], [square(x - old), square(x) + square(t)]));
        self.rebalance();
        residual(apart + moved, length)
    }

    fn solution(&self) -> &[T] {
        &self.x
    }
}
