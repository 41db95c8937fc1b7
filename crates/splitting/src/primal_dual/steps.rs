use linop::{LinearOperator, Real};
use prox_core::Function;

use super::options::{PdhgOptions, Shape};
use crate::Error;
use crate::balance::usable;
use crate::error::{at_most_one, parameter, positive, require};
use crate::scaled::{NORM_MARGIN, Scaled, absolute_sums, norm_between, reciprocals};

/// The share of `1 / tau` that a smooth term claims, per unit of its Lipschitz constant. It must exceed a half.
const SMOOTH_SHARE: f64 = 0.55;

/// The primal and the dual steps, tied by `tau (sigma |A|^2 + L / 2) <= 1`.
#[derive(Debug, Clone)]
pub(super) struct StepPair<T> {
    pub(super) tau: Scaled<T>,
    pub(super) sigma: Scaled<T>,
    pub(super) norm: f64,
    /// The Lipschitz constant of the smooth term's gradient, in the metric of the primal shape.
    lipschitz: f64,
}

impl<T: Real> StepPair<T> {
    /// The steps that the options ask for, and `sigma = 1 / |A|` if they name none.
    pub(super) fn new(
        [g, h]: [&dyn Function; 2],
        operator: &dyn LinearOperator<T>,
        lipschitz: f64,
        options: &mut PdhgOptions<T>,
    ) -> Result<Self, Error> {
        let (columns, rows) = (operator.input_len(), operator.output_len());
        let mut known_norm = options.norm.map(|norm| positive::<f64>("the norm", norm)).transpose()?;
        let diagonals = match std::mem::take(&mut options.shape) {
            Shape::Scalar => None,
            Shape::Diagonals(primal, dual) => Some((primal, dual)),
            Shape::Preconditioned => {
                known_norm = known_norm.or(Some(1.0));
                let (primal, dual) = absolute_sums(operator)?;
                Some((reciprocals(primal), reciprocals(dual)))
            }
        };
        let diagonal = diagonals.is_some();
        if let Some((primal, dual)) = &diagonals {
            linop::Error::check_len("the primal diagonal", columns, primal.len())?;
            linop::Error::check_len("the dual diagonal", rows, dual.len())?;
        }
        if options.reduction.0.is_some() {
            require(known_norm.is_some(), "a distributed run", "the norm of the whole operator")?;
            let local = diagonal && (options.accelerated || lipschitz > 0.0);
            require(!local, "a distributed run with acceleration or a smooth term", "scalar steps")?;
        }
        let (primal, dual) = diagonals.unzip();
        let (tau, sigma) = (Scaled::new(primal, g, &options.reduction)?, Scaled::new(dual, h, &options.reduction)?);
        let lipschitz = lipschitz * tau.range[1];

        // Given steps are refused only on evidence, so they meet the estimate from below and no loose bound.
        let given = options.tau.zip(options.sigma);
        let load = |norm: f64| given.map_or(0.0, |(tau, sigma)| tau * (sigma * norm * norm + lipschitz / 2.0));
        let bound = operator.norm_bound().filter(|&bound| !diagonal && load(bound) <= 1.0 + 1e-6);
        let norm = match known_norm.or(bound) {
            Some(norm) => norm,
            None => {
                let estimate = norm_between(sigma.shape(), operator, tau.shape())?;
                if given.is_some() { estimate } else { NORM_MARGIN * estimate }
            }
        };
        parameter("the norm of the operator", "finite", norm, norm.is_finite())?;
        let mut pair = Self { tau, sigma, norm: if norm > 0.0 { norm } else { 1.0 }, lipschitz };

        let tau = options.tau.map(|tau| positive::<T>("tau", tau)).transpose()?;
        let sigma = options.sigma.map(|sigma| positive::<T>("sigma", sigma)).transpose()?;
        let condition = if lipschitz > 0.0 { "tau (sigma |A|^2 + L / 2) <= 1" } else { "tau sigma |A|^2 <= 1" };
        at_most_one(condition, load(norm))?;
        (pair.tau.factor, pair.sigma.factor) = match (tau, sigma) {
            (Some(tau), Some(sigma)) => (tau, sigma),
            (Some(tau), None) if tau * lipschitz >= 2.0 => {
                return Err(Error::StepCondition { condition: "tau L < 2", value: tau * lipschitz });
            }
            (Some(tau), None) => {
                // With a smooth term the condition is strict.
                let share = if lipschitz > 0.0 { 0.95 } else { 1.0 };
                (tau, share * (1.0 / tau - lipschitz / 2.0) / pair.norm.powi(2))
            }
            (None, sigma) => {
                let sigma = sigma.unwrap_or(1.0 / pair.norm);
                (pair.longest_tau(sigma), sigma)
            }
        };
        positive::<T>("tau", pair.tau.factor)?;
        positive::<T>("sigma", pair.sigma.factor)?;
        Ok(pair)
    }

    /// Shortens both steps if `norm` exceeds the norm that they were made for.
    pub(super) fn raise_norm(&mut self, norm: f64) {
        if norm > self.norm {
            self.tau.factor *= self.norm / norm;
            self.sigma.factor *= self.norm / norm;
            self.norm = norm;
        }
    }

    fn longest_tau(&self, sigma: f64) -> f64 {
        1.0 / (sigma * self.norm * self.norm + SMOOTH_SHARE * self.lipschitz)
    }

    /// Sets `sigma` and the longest `tau` that goes with it, unless one of them leaves the range of `T`.
    pub(super) fn set_sigma(&mut self, sigma: f64) {
        // Beyond `tau = 1 / L`, a shorter `sigma` buys no longer `tau`, and balancing would shrink it for ever.
        let sigma = sigma.max((1.0 - SMOOTH_SHARE) * self.lipschitz / self.norm.powi(2));
        let tau = self.longest_tau(sigma);
        if usable::<T>(tau) && usable::<T>(sigma) {
            (self.tau.factor, self.sigma.factor) = (tau, sigma);
        }
    }
}
