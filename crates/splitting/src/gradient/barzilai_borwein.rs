use fixedpoint::Iteration;
use linop::Real;
use prox_core::{Smooth, Step, Value};

use super::trial::{MOST_TRIALS, Trial, first_step, lipschitz, prepare};
use crate::balance::usable;
use crate::scaled::scalar;
use crate::sweep::relative_move;
use crate::{Backward, Error};

/// A step must improve on the worst of this many objectives.
const MEMORY: usize = 10;
const SUFFICIENT_DECREASE: f64 = 1e-4;

/// Forward-backward splitting for `min g(x) + h(x)` with the steps of Barzilai and Borwein.
///
/// ```text
/// x'  <- prox_{eta h}(x - eta grad g(x))
/// eta <- |x' - x|^2 / <grad g(x') - grad g(x), x' - x>
/// ```
///
/// A step is halved until it improves on the worst of the last ten objectives, or until the gradients prove a
/// descent that rounding hides from the values. No Lipschitz constant is needed. A trial costs one gradient, one
/// prox and one objective. The residual is `|x' - x| / |x'|`.
///
/// ```
/// # use splitting::{prox_core::*, *};
/// let (g, h) = (WeightedSquares::new(vec![3.0, 0.5])?, L1Norm::new(1.0)?);
/// let mut solver = BarzilaiBorwein::new(g, h, vec![0.0; 2])?;
/// assert_eq!(solver.run(&Stop::after(1000).residual(1e-9)).status, Status::Converged);
/// assert!(linop::vector::distance(solver.solution(), &[2.0, 0.0]) < 1e-6);
/// # Ok::<(), splitting::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct BarzilaiBorwein<T, G, H> {
    g: G,
    h: H,
    x: Vec<T>,
    next: Vec<T>,
    trial: Trial<T>,
    eta: f64,
    objectives: [f64; MEMORY],
}

impl<T: Real, G: Smooth<T> + Value<T>, H: Backward<T, Function: Value<T>>> BarzilaiBorwein<T, G, H> {
    /// Starts at `start`, where the gradient must be finite.
    pub fn new(g: G, mut h: H, start: Vec<T>) -> Result<Self, Error> {
        prepare(&g, &mut h, &start)?;
        let mut trial = Trial::new(start.len());
        g.gradient(&start, &mut trial.gradient);
        linop::Error::check_finite("the gradient at the start", &trial.gradient)?;
        let eta = lipschitz(&g)?.map_or_else(|| first_step(&start, &trial.gradient), f64::recip);
        let objectives = [g.value(&start) + h.function().value(&start); MEMORY];
        Ok(Self { g, h, next: start.clone(), x: start, trial, eta, objectives })
    }
}

impl<T: Real, G: Smooth<T> + Value<T>, H: Backward<T, Function: Value<T>>> Iteration for BarzilaiBorwein<T, G, H> {
    type Scalar = T;

    fn step(&mut self) -> f64 {
        let worst = self.objectives.into_iter().fold(f64::NEG_INFINITY, f64::max);
        for _ in 0..MOST_TRIALS {
            let prox = &mut |x: &mut [T], step: Step<'_, T>| self.h.backward(x, step);
            let met = self.trial.attempt(&self.g, prox, &self.x, scalar(self.eta), &mut self.next);
            let objective = self.g.value(&self.next) + self.h.function().value(&self.next);
            let decrease = SUFFICIENT_DECREASE * met.energy;
            let descends = objective < worst - decrease || met.bend <= met.energy - decrease;
            if met.negligible || (descends && (objective + met.bend).is_finite()) {
                let eta = self.eta * if met.bend > 0.0 { met.energy / met.bend } else { 2.0 };
                if !met.negligible && usable::<T>(eta) {
                    self.eta = eta;
                }
                self.objectives.rotate_right(1);
                self.objectives[0] = objective;
                self.trial.accept();
                std::mem::swap(&mut self.x, &mut self.next);
                return relative_move(&self.next, &self.x);
            }
            self.eta /= 2.0;
        }
        f64::NAN
    }

    fn solution(&self) -> &[T] {
        &self.x
    }
}
