use linop::{Composition, Diagonal, LinearOperator, Real, estimate_norm, norm_for_steps, vector};
use prox_core::{Function, Step, Steps};

use super::options::{PdhgOptions, Shape};
use crate::Error;
use crate::balance::Reduction;
use crate::error::{at_most_one, parameter, positive, require};

/// The share of `1 / tau` that a smooth term claims, per unit of its Lipschitz constant. It must exceed a half.
const SMOOTH_SHARE: f64 = 0.55;

/// One side's steps: a fixed shape times a factor that may change.
#[derive(Debug, Clone)]
pub(super) struct Scaled<T> {
    pub(super) shape: Steps<T>,
    pub(super) factor: f64,
    /// The mean of one over the shape.
    weight: f64,
    /// The least and the greatest entry of the shape.
    pub(super) range: [f64; 2],
}

impl<T: Real> Scaled<T> {
    fn new(diagonal: Option<Vec<T>>, function: &dyn Function, reduction: &Reduction) -> Result<Self, Error> {
        let Some(diagonal) = diagonal else {
            return Ok(Self { shape: Steps::scalar(1.0)?, factor: 1.0, weight: 1.0, range: [1.0; 2] });
        };
        let len = diagonal.len();
        let shape = Steps::diagonal(diagonal, function)?;
        let entries = || (0..len).map(|i| shape.view().at(i).as_f64());
        let [sum, count] = reduction.total([entries().map(f64::recip).sum(), len as f64]);
        let range = [entries().fold(f64::INFINITY, f64::min), entries().fold(0.0, f64::max)];
        Ok(Self { shape, factor: 1.0, weight: vector::ratio(sum, count), range })
    }

    pub(super) fn view(&self) -> Step<'_, T> {
        self.shape.view().scaled(self.factor)
    }

    /// One over a typical step.
    pub(super) fn weight(&self) -> f64 {
        self.weight / self.factor
    }

    fn square_root(&self, len: usize) -> Result<Diagonal<T>, Error> {
        Ok(Diagonal::new((0..len).map(|i| self.shape.view().at(i).sqrt()).collect())?)
    }
}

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
                let needs = "an operator that knows its absolute row and column sums";
                let sums = operator.abs_column_sums().zip(operator.abs_row_sums());
                let (primal, dual) = sums.ok_or(Error::Requirement { what: "preconditioning", needs })?;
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
        let measure = |operator: &dyn LinearOperator<T>| match operator.norm_bound() {
            Some(bound) if !diagonal && load(bound) <= 1.0 + 1e-6 => bound,
            _ if given.is_some() => estimate_norm(&operator),
            _ => norm_for_steps(&Unbounded(operator)),
        };
        let norm = match known_norm {
            Some(norm) => norm,
            None if diagonal => {
                let right = Composition::new(operator, tau.square_root(columns)?)?;
                measure(&Composition::new(sigma.square_root(rows)?, right)?)
            }
            None => measure(operator),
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
            (Some(tau), None) => (tau, (1.0 / tau - lipschitz / 2.0) / pair.norm.powi(2)),
            (None, sigma) => {
                let sigma = sigma.unwrap_or(1.0 / pair.norm);
                (pair.longest_tau(sigma), sigma)
            }
        };
        positive::<T>("tau", pair.tau.factor)?;
        positive::<T>("sigma", pair.sigma.factor)?;
        Ok(pair)
    }

    fn longest_tau(&self, sigma: f64) -> f64 {
        1.0 / (sigma * self.norm * self.norm + SMOOTH_SHARE * self.lipschitz)
    }

    /// Sets `sigma` and the longest `tau` that goes with it, unless one of them leaves the range of `T`.
    pub(super) fn set_sigma(&mut self, sigma: f64) {
        let tau = self.longest_tau(sigma);
        let least = T::MIN_POSITIVE.as_f64().sqrt();
        if [tau, sigma].iter().all(|step| (least..1.0 / least).contains(step)) {
            (self.tau.factor, self.sigma.factor) = (tau, sigma);
        }
    }
}

/// One over each sum, and the greatest of those in place of one over a negligible sum.
pub(crate) fn reciprocals<T: Real>(mut sums: Vec<T>) -> Vec<T> {
    let negligible = T::EPSILON * sums.iter().fold(T::ZERO, |most, &sum| most.at_least(sum));
    let least = sums.iter().filter(|&&sum| sum > negligible).fold(T::INFINITY, |least, &sum| least.at_most(sum));
    let floor = if least.is_finite() { least } else { T::ONE };
    vector::update(&mut sums, [], |sum, []| T::ONE / sum.at_least(floor));
    sums
}

/// Hides a norm bound: that of a product with diagonals is far too loose to set steps by.
struct Unbounded<'a, T>(&'a dyn LinearOperator<T>);

impl<T: Real> LinearOperator<T> for Unbounded<'_, T> {
    fn input_len(&self) -> usize {
        self.0.input_len()
    }
    fn output_len(&self) -> usize {
        self.0.output_len()
    }
    fn apply(&self, x: &[T], y: &mut [T]) {
        self.0.apply(x, y);
    }
    fn add_adjoint(&self, y: &[T], x: &mut [T]) {
        self.0.add_adjoint(y, x);
    }
}
