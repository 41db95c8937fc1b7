use imaging::TotalVariation;
use linop::{LinearOperator, Real, vector};
use prox_core::{Accuracy, Prox, Steps};
use splitting::{Estimator, ImplicitTerm, Inexact, Iteration, StochasticGradient, Term};

use super::{Problem, ray_step};
use crate::Error;
use crate::solver::Algorithm;
use crate::system::{Metered, gather};

/// The numbers that are chosen from the data.
#[derive(Debug, Clone, Copy)]
pub(super) struct Plan {
    subsets: usize,
    /// The factor on the pixels' natural steps: 1 is an EM step.
    stride: f64,
    /// The product of the factors on the pixels' and the rays' steps. SPDHG's theory allows 1, and the
    /// curvature of the data term makes about 2 stable.
    boldness: f64,
    /// The steps of each TV prox at first.
    inner_steps: f64,
    /// Whether a pass of ordered subsets comes first. From a flat start it finds the hot spots, and so the metric.
    warm_up: bool,
}

impl Plan {
    /// `strength` is how far one EM step of TV alone would move a pixel, as a share of its value.
    pub(super) fn for_problem<T: Real>(problem: &Problem<T>, strength: f64) -> Self {
        let views = problem.system.max_subsets();
        // A subset costs a TV prox and a few passes over the image, which is as much as some ten views.
        let subsets = ((1.25 * (views as f64).sqrt()).round() as usize).max(8).min(views);
        // Weak TV leaves fine detail to the data, which long steps find sooner. With counts, long steps on few
        // views make the metric flicker. The constants are empirical.
        let (usual, longest) = match problem.poisson {
            true => (1.9, (views as f64 / subsets as f64).powf(0.8).min(5.0)),
            false => (2.9, 40.0),
        };
        let stride = (usual * (0.04 / strength).cbrt()).clamp(0.7, longest);
        Self {
            subsets,
            stride,
            boldness: if subsets > 1 { 2.0 } else { 1.2 },
            inner_steps: (12.0 * (strength * stride).sqrt()).clamp(2.0, 24.0),
            warm_up: problem.poisson,
        }
    }

    /// Steps within the bounds of SPDHG, and a more exact prox.
    pub(super) fn cautious(self) -> Self {
        Self {
            stride: self.stride.min(1.0),
            boldness: 0.8,
            inner_steps: 2.0 * self.inner_steps,
            warm_up: false,
            ..self
        }
    }

    pub(super) fn solver<T: Real>(self, problem: &Problem<T>, start: Vec<T>) -> Result<Algorithm<T>, Error> {
        let [slope, floor] = problem.size();
        let subset = |(rays, operator): (Vec<usize>, Metered<T>)| {
            let (mut weights, mut floors) = (gather(&problem.weights, &rays), gather(&problem.lengths, &rays));
            vector::scale(&mut weights, T::of(self.boldness / self.stride));
            vector::scale(&mut floors, floor);
            let term = ImplicitTerm::new((problem.data_term)(&rays)?, operator, vec![T::ONE; rays.len()])?;
            Ok(Subset { term, weights, floors, slope, warming_up: self.warm_up })
        };
        let subsets = problem.system.subsets(self.subsets, &problem.operator)?;
        let subsets = subsets.into_iter().map(subset).collect::<Result<_, Error>>()?;
        let tv = problem.total_variation()?;
        let tau = Steps::diagonal(vec![T::ONE; start.len()], &tv)?;
        let saga = StochasticGradient::new(Estimator::Saga, Inexact::new(tv, Accuracy::steps(1)), subsets, start, tau)?;
        Ok(Box::new(Saga {
            saga,
            plan: self,
            sensitivity: problem.sensitivity.clone(),
            size: [slope, floor],
            passes: 0,
        }))
    }
}

/// A subset's term, whose dual steps follow the projections that it is shown.
struct Subset<T> {
    term: ImplicitTerm<T, Box<dyn Prox<T>>, Metered<T>>,
    weights: Vec<T>,
    floors: Vec<T>,
    slope: T,
    warming_up: bool,
}

/// Dual steps this many times longer give the plain gradient, except where that is huge.
const NEARLY_EXPLICIT: f64 = 20.0;

impl<T: Real> Term<T> for Subset<T> {
    fn operator(&self) -> &dyn LinearOperator<T> {
        self.term.operator()
    }

    fn derivative(&mut self, y: &mut [T], remembered: &[T]) {
        let (slope, factor) =
            (self.slope, T::of(if std::mem::take(&mut self.warming_up) { NEARLY_EXPLICIT } else { 1.0 }));
        let rule = move |_, [y, weight, floor]: [T; 3]| ray_step(factor * weight, slope * y + floor);
        match self.term.rewrite_sigma(|sigma| vector::update(sigma, [y, &self.weights, &self.floors], rule)) {
            Ok(()) => self.term.derivative(y, remembered),
            Err(_) => y.fill(T::of(f64::NAN)),
        }
    }
}

struct Saga<T> {
    saga: StochasticGradient<T, Inexact<T, TotalVariation>, Subset<T>>,
    plan: Plan,
    sensitivity: Vec<T>,
    size: [T; 2],
    passes: usize,
}

impl<T: Real> Iteration for Saga<T> {
    type Scalar = T;

    fn step(&mut self) -> f64 {
        let warming_up = self.plan.warm_up && self.passes == 0;
        // A long run is after a small error, and for that the prox must be more exact.
        let inner_steps = self.plan.inner_steps * (1.0 + self.passes as f64 / 24.0).min(4.0);
        if self.saga.g_mut().set_accuracy(Accuracy::steps(inner_steps as usize)).is_err() {
            return f64::NAN;
        }
        self.saga.set_estimator(if warming_up { Estimator::Plain } else { Estimator::Saga });
        self.passes += 1;
        let (stride, [slope, floor]) = (T::of(if warming_up { 1.0 } else { self.plan.stride }), self.size);
        let metric = |u: &[T], tau: &mut [T]| {
            vector::update(tau, [u, &self.sensitivity], move |_, [u, sensitivity]| {
                stride * (slope * u).at_least(floor) / sensitivity
            });
        };
        if warming_up {
            return self.saga.step_in_metric(|_, u, tau| metric(u, tau));
        }
        if self.saga.rewrite_tau(metric).is_ok() { self.saga.step() } else { f64::NAN }
    }

    fn solution(&self) -> &[T] {
        self.saga.solution()
    }
}
