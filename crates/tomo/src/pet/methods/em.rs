//! Gradient steps in the metric `u / K^T factors`, in which they are EM steps.

use linop::{LinearOperator, Real, vector, with_scratch};
use prox_core::{BoxSet, Function, KullbackLeibler, Smooth, Steps};
use splitting::{
    Estimator, ForwardBackward, ForwardBackwardOptions, Iteration, Momentum, SmoothTerm, StochasticGradient,
};

use super::scaled::{Projection, Scaled, Subset};
use crate::Error;
use crate::pet::{Method, Tuning};
use crate::solver::Algorithm;

/// No pixel falls below this share of the flat start, so that no ray with counts has a mean of zero.
const FLOOR: f64 = 1e-10;
/// With TV a pixel's step is at least that of a pixel at this share of the flat start. Otherwise one that an
/// extrapolation or an inexact prox has put at zero would stay there.
const LEAST_SIZE: f64 = 1e-2;

/// `KL(counts, K u)`.
struct Likelihood<T> {
    divergence: KullbackLeibler<T>,
    k: Projection<T>,
}

impl<T: Real> Likelihood<T> {
    fn of(problem: &Scaled<T>) -> Result<Self, Error> {
        Ok(Self { divergence: problem.likelihood()?, k: problem.k()? })
    }
}

impl<T: Real> Function for Likelihood<T> {}

impl<T: Real> Smooth<T> for Likelihood<T> {
    fn gradient(&self, u: &[T], out: &mut [T]) {
        with_scratch(2 * self.k.output_len(), |scratch| {
            let (means, slopes) = scratch.split_at_mut(self.k.output_len());
            self.k.apply(u, means);
            self.divergence.gradient(means, slopes);
            self.k.adjoint(slopes, out);
        });
    }
}

/// `steps = max(u, least) / sensitivity`. A pixel that no ray sees has no gradient, and takes a sensitivity of 1.
fn write_em_steps<T: Real>(steps: &mut [T], u: &[T], least: T, sensitivity: &[T]) {
    vector::update(steps, [u, sensitivity], move |_, [u, s]| u.at_least(least) / if s > T::ZERO { s } else { T::ONE });
}

fn em_metric<T: Real>(level: f64, least: f64, sensitivity: Vec<T>) -> ForwardBackwardOptions<T> {
    let (least, floor) = (T::of(least * level), T::of(FLOOR * level));
    ForwardBackwardOptions::default().metric(move |u: &mut [T], steps: &mut [T]| {
        vector::update(u, [], move |u, []| u.at_least(floor));
        write_em_steps(steps, u, least, &sensitivity);
    })
}

pub(super) fn fb_em_tv<T: Real>(problem: &Scaled<T>, tuning: &Tuning) -> Result<Algorithm<T>, Error> {
    // A pixel that is hardly seen would get a huge step, and the longest step sets the pace of the TV prox.
    let (mut sensitivity, least) =
        (problem.sensitivity.clone(), T::of(0.1 * problem.grid().mean(&problem.sensitivity)));
    vector::update(&mut sensitivity, [], move |s, []| s.at_least(least));
    let metric = em_metric(problem.level, LEAST_SIZE, sensitivity);
    let options = match (tuning.method, tuning.eta) {
        (Method::FbEmTvNes83, Some(eta)) => metric.momentum(Momentum::Nesterov).eta(eta),
        (Method::FbEmTvNes83, None) => metric.momentum(Momentum::Nesterov).eta(0.5).restart(),
        (_, eta) => metric.eta(eta.unwrap_or(1.0)),
    };
    let (g, h) = (Likelihood::of(problem)?, problem.tv_prox(tuning)?);
    Ok(Box::new(ForwardBackward::with_options(g, h, problem.start(), options)?))
}

fn above_floor<T: Real>(problem: &Scaled<T>) -> Result<BoxSet<T>, Error> {
    Ok(BoxSet::new(FLOOR * problem.level, f64::INFINITY)?)
}

pub(super) fn mlem<T: Real>(problem: &Scaled<T>, _: &Tuning) -> Result<Algorithm<T>, Error> {
    let (g, metric) = (Likelihood::of(problem)?, em_metric(problem.level, FLOOR, problem.sensitivity.clone()));
    Ok(Box::new(ForwardBackward::with_options(g, above_floor(problem)?, problem.start(), metric)?))
}

pub(super) fn osem<T: Real>(problem: &Scaled<T>, tuning: &Tuning) -> Result<Algorithm<T>, Error> {
    let (subsets, g) = (problem.subsets(tuning)?, above_floor(problem)?);
    let (count, mut terms, mut sensitivities) = (T::of(subsets.len() as f64), Vec::new(), Vec::new());
    for Subset { likelihood, k, factors } in subsets {
        // The estimate of the gradient is the subset's times their number.
        let mut sensitivity = k.try_adjoint(&factors)?;
        vector::scale(&mut sensitivity, count);
        sensitivities.push(sensitivity);
        terms.push(SmoothTerm::new(likelihood, k)?);
    }
    let steps = Steps::diagonal(problem.start(), &g)?;
    let descent = StochasticGradient::new(Estimator::Plain, g, terms, problem.start(), steps)?;
    Ok(Box::new(Osem { descent, sensitivities }))
}

struct Osem<T> {
    descent: StochasticGradient<T, BoxSet<T>, SmoothTerm<KullbackLeibler<T>, Projection<T>>>,
    sensitivities: Vec<Vec<T>>,
}

impl<T: Real> Iteration for Osem<T> {
    type Scalar = T;

    fn step(&mut self) -> f64 {
        self.descent.step_in_metric(|subset, u, steps| write_em_steps(steps, u, T::ZERO, &self.sensitivities[subset]))
    }

    fn solution(&self) -> &[T] {
        self.descent.solution()
    }
}
