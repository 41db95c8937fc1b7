//! ADMM with x-steps by the cosine transform.

use std::iter::repeat_n;
use std::sync::Arc;

use linop::{Identity, LinearOperator, Real, Stack, vector};
use prox_core::{Accuracy, NonNegative, SeparableSum};
use splitting::subproblem::{Diagonalised, NormalEquations, Subproblem};
use splitting::{Admm, AdmmOptions, Iteration};

use super::cosine_step::CosineStep;
use super::fused::Fused;
use super::{Noise, Restoration};
use crate::solver::{Method, Objective, Operator, Term};
use crate::{CosineTransform, Error, Regularizer};

/// The penalty of the regulariser's block is set anew after 2, 4, 8, ... iterations, up to this many.
const LAST_TUNING: usize = 1 << 10;
const LEAST_GAMMA: f64 = 1e-7;
pub(super) const RELAXATION: f64 = 1.8;

/// The terms that ADMM splits off, stacked. The regulariser comes first.
struct Split<T> {
    operator: Operator<T>,
    function: Term<T>,
    /// The length and the fixed penalty of each further block.
    blocks: Vec<(usize, f64)>,
    /// The eigenvalues of all that the x-step holds besides the regulariser's block.
    spectrum: Vec<T>,
}

impl<T: Real> Split<T> {
    /// Adds `function(operator u)`. `power` is the spectrum of `operator^T operator`.
    fn push(&mut self, operator: Operator<T>, function: Term<T>, power: &[T], penalty: f64) -> Result<(), Error> {
        let (before, len) = (self.operator.output_len(), operator.output_len());
        self.function = Arc::new(SeparableSum::new(self.function.clone(), before, function, len)?);
        self.operator = Arc::new(Stack::new(self.operator.clone(), operator)?);
        self.blocks.push((len, penalty));
        vector::axpy(&mut self.spectrum, T::of(penalty), power);
        Ok(())
    }
}

/// The metric that keeps the penalties of the further `blocks` as they are, whatever `gamma` is.
fn metric<T: Real>(first: usize, blocks: &[(usize, f64)], gamma: f64) -> Vec<T> {
    let further = blocks.iter().flat_map(|&(len, penalty)| repeat_n(T::of(penalty / gamma), len));
    repeat_n(T::ONE, first).chain(further).collect()
}

/// The penalty follows the ratio of the sizes of the regulariser's multiplier and of its argument.
///
/// Both sizes settle. A rule that compares their moves lets the penalty climb until the image stalls, which looks
/// like convergence.
pub(super) struct Tuning {
    /// The size of the scaled multiplier to aim for, relative to that of the split variable, is one over this.
    ratio: f64,
    greatest: f64,
    iterations: usize,
}

impl Tuning {
    /// Counts an iteration, and tells whether the penalty is set anew after it.
    pub(super) fn is_due(&mut self) -> bool {
        self.iterations += 1;
        self.iterations.is_power_of_two() && (2..=LAST_TUNING).contains(&self.iterations)
    }

    pub(super) fn penalty(&self, gamma: f64, [multiplier, split]: [f64; 2]) -> f64 {
        let factor = self.ratio * vector::ratio(multiplier, split);
        (gamma * factor.clamp(0.25, 4.0)).clamp(LEAST_GAMMA, self.greatest)
    }
}

struct Tuned<T> {
    admm: Admm<T, Box<dyn Subproblem<T>>, Term<T>>,
    /// The entries of the first block that the regulariser acts on.
    field: std::ops::Range<usize>,
    blocks: Vec<(usize, f64)>,
    tuning: Tuning,
}

impl<T: Real> Iteration for Tuned<T> {
    type Scalar = T;

    fn step(&mut self) -> f64 {
        let residual = self.admm.step();
        if self.tuning.is_due() {
            let size = |v: &[T]| vector::sum([&v[self.field.clone()]], |[v]| v.abs().as_f64());
            let gamma = self.tuning.penalty(self.admm.gamma(), [self.admm.scaled_dual(), self.admm.split()].map(size));
            let mut changed = self.admm.set_gamma(gamma);
            if !self.blocks.is_empty() {
                changed = changed.and_then(|()| self.admm.set_metric(metric(self.field.end, &self.blocks, gamma)));
            }
            return changed.map_or(f64::NAN, |()| residual);
        }
        residual
    }

    fn solution(&self) -> &[T] {
        self.admm.solution()
    }
}

/// The objective, the start and `contrast`, the standard deviation of the data, are all in this `unit`.
pub(super) fn admm<T: Real>(
    problem: &Restoration<T>,
    objective: &Objective<T>,
    (start, unit): (Vec<T>, f64),
    contrast: f64,
) -> Result<Method<T>, Error> {
    let (penalty, blur, len) = (&objective.penalty, problem.blur.as_ref(), start.len());
    let (transform, ones) = (CosineTransform::new(&problem.grid), || vec![T::ONE; len]);
    let (smoothing, field) = match penalty.regularizer {
        Regularizer::Wavelet { .. } => (ones(), len..penalty.operator.output_len()),
        _ => (transform.laplacian(), 0..penalty.operator.output_len()),
    };
    let identity: Operator<T> = Arc::new(Identity::new(len));
    let k = objective.operator.clone().unwrap_or_else(|| identity.clone());
    let power = || blur.map_or_else(ones, |blur| blur.power_spectrum());
    let quadratic = problem.noise == Noise::Gaussian && problem.mask.is_none();
    let diagonal = blur.is_none_or(|blur| blur.eigenvalues().is_some());
    let closed_form = quadratic && diagonal && !objective.non_negative;

    // These factors took the fewest iterations over the test images.
    let ratio = if blur.is_some() { 0.15 } else { 0.4 };
    let curvature = if problem.noise == Noise::Impulse { 3.0 / contrast } else { 1.0 };
    let data_penalty = curvature
        * if blur.is_some() {
            2.0
        } else if problem.mask.is_some() {
            0.4
        } else {
            0.8
        };
    let greatest = problem.grid.shape().iter().fold(1.0, |most, &side| (side as f64).max(most)) * curvature;
    let gamma = (5.0 * penalty.alpha / contrast).clamp(LEAST_GAMMA, greatest);
    let spectrum = match (closed_form, quadratic) {
        (true, _) => Vec::new(),
        (false, true) => power(),
        (false, false) => vec![T::ZERO; len],
    };
    let mut split =
        Split { operator: penalty.operator.clone(), function: penalty.function.clone(), blocks: Vec::new(), spectrum };
    if !quadratic {
        let misfit = if blur.is_some() { objective.misfit.clone() } else { objective.constrained_misfit() };
        split.push(k.clone(), misfit, &power(), data_penalty)?;
    }
    if objective.non_negative && (quadratic || blur.is_some()) {
        split.push(identity, Arc::new(NonNegative), &ones(), 0.3 * gamma)?;
    }

    let Split { operator, function, blocks, spectrum } = split;
    let mut options = AdmmOptions::default().gamma(gamma).relaxation(RELAXATION);
    if !blocks.is_empty() {
        options = options.metric(metric(field.end, &blocks, gamma));
    }
    let data = || problem.data.iter().map(|&f| f * T::of(unit.recip())).collect::<Vec<T>>();
    let tuning = Tuning { ratio, greatest, iterations: 0 };
    let method = |iteration| Method { iteration, margin: if quadratic { 1.5 } else { 3.0 }, estimates_distance: false };
    let x_step: Box<dyn Subproblem<T>> = if closed_form {
        let mut data = data();
        transform.dct.forward(&mut data);
        let blur = blur.and_then(|blur| blur.eigenvalues()).map_or_else(ones, <[T]>::to_vec);
        let x_step = CosineStep { operator, dct: transform.dct, penalty: smoothing, blur, data };
        if let (Regularizer::Tv, &[_, width]) = (penalty.regularizer, problem.grid.shape()) {
            return Ok(method(Box::new(Fused::new(x_step, tuning, [penalty.alpha, gamma], start, width))));
        }
        Box::new(x_step)
    } else {
        let inverse = Diagonalised::new(transform, smoothing)?.with_data_term(spectrum)?;
        let accuracy = Accuracy::steps(if diagonal { 1 } else { 2 });
        if quadratic {
            Box::new(NormalEquations::least_squares(k, data(), operator)?.pcg(inverse, accuracy))
        } else {
            Box::new(NormalEquations::new(operator).pcg(inverse, accuracy))
        }
    };
    let admm = Admm::with_options(x_step, function, start, options)?;
    Ok(method(Box::new(Tuned { admm, field, blocks, tuning })))
}
