//! Scalar or diagonal steps, and the norms that go with them.

use linop::{Composition, Diagonal, LinearOperator, Real, estimate_norm, norm_for_steps, vector};
use prox_core::{Function, Step, Steps};

use crate::Error;
use crate::balance::Reduction;
use crate::error::parameter;

/// Power iteration approaches a norm from below.
pub(crate) const NORM_MARGIN: f64 = 1.02;

/// Steps that are a fixed shape times a factor that may change.
#[derive(Debug, Clone)]
pub(crate) struct Scaled<T> {
    shape: Steps<T>,
    pub(crate) factor: f64,
    /// The mean of one over the shape.
    pub(crate) mean_reciprocal: f64,
    /// The least and the greatest entry of the shape.
    pub(crate) range: [f64; 2],
}

impl<T: Real> Scaled<T> {
    pub(crate) fn new(diagonal: Option<Vec<T>>, function: &dyn Function, reduction: &Reduction) -> Result<Self, Error> {
        let Some(diagonal) = diagonal else { return Self::uniform(1.0) };
        let len = diagonal.len();
        let shape = Steps::diagonal(diagonal, function)?;
        let entries = || (0..len).map(|i| shape.view().at(i).as_f64());
        let [sum, count] = reduction.total([entries().map(f64::recip).sum(), len as f64]);
        let range = [entries().fold(f64::INFINITY, f64::min), entries().fold(0.0, f64::max)];
        Ok(Self { shape, factor: 1.0, mean_reciprocal: vector::ratio(sum, count), range })
    }

    pub(crate) fn uniform(step: f64) -> Result<Self, Error> {
        Ok(Self { shape: Steps::scalar(step)?, factor: 1.0, mean_reciprocal: 1.0 / step, range: [step; 2] })
    }

    pub(crate) fn view(&self) -> Step<'_, T> {
        self.shape.view().scaled(self.factor)
    }

    /// One over a typical step.
    pub(crate) fn weight(&self) -> f64 {
        self.mean_reciprocal / self.factor
    }

    /// The steps without their factor.
    pub(crate) fn shape(&self) -> Step<'_, T> {
        self.shape.view()
    }
}

/// The absolute column and row sums.
pub(crate) fn absolute_sums<T: Real>(operator: &dyn LinearOperator<T>) -> Result<(Vec<T>, Vec<T>), Error> {
    let needs = "an operator that knows its absolute row and column sums";
    let sums = operator.abs_column_sums().zip(operator.abs_row_sums());
    let (columns, rows) = sums.ok_or(Error::Requirement { what: "preconditioning", needs })?;
    prox_core::Error::check_non_negative_entries("the absolute column sums", &columns)?;
    prox_core::Error::check_non_negative_entries("the absolute row sums", &rows)?;
    linop::Error::check_len("the absolute column sums", operator.input_len(), columns.len())?;
    linop::Error::check_len("the absolute row sums", operator.output_len(), rows.len())?;
    Ok((columns, rows))
}

/// One over each sum, and the greatest of those in place of one over a negligible sum.
pub(crate) fn reciprocals<T: Real>(mut sums: Vec<T>) -> Vec<T> {
    let negligible = T::EPSILON * sums.iter().fold(T::ZERO, |most, &sum| most.at_least(sum));
    let least = sums.iter().filter(|&&sum| sum > negligible).fold(T::INFINITY, |least, &sum| least.at_most(sum));
    let floor = if least.is_finite() { least } else { T::ONE };
    vector::update(&mut sums, [], |sum, []| T::ONE / sum.at_least(floor));
    sums
}

/// `|S^(1/2) A T^(1/2)|` by power iteration, from below. A product of bounds would be far too loose.
pub(crate) fn norm_between<T: Real>(
    left: Step<'_, T>,
    operator: &dyn LinearOperator<T>,
    right: Step<'_, T>,
) -> Result<f64, Error> {
    let root = |step: Step<'_, T>, len| Diagonal::new((0..len).map(|i| step.at(i).sqrt()).collect());
    let inner = Composition::new(operator, root(right, operator.input_len())?)?;
    Ok(estimate_norm(&Composition::new(root(left, operator.output_len())?, inner)?))
}

/// A safe value of `|S^(1/2) A|^2`, and 1 for a zero operator, which suits any step.
pub(crate) fn squared_norm<T: Real>(left: Step<'_, T>, operator: &dyn LinearOperator<T>) -> Result<f64, Error> {
    let square = match left.as_scalar() {
        Some(factor) => factor.as_f64() * norm_for_steps(&operator).powi(2),
        None => (NORM_MARGIN * norm_between(left, operator, scalar(1.0))?).powi(2),
    };
    parameter("the norm of the operator", "finite", square, square.is_finite())?;
    Ok(if square > 0.0 { square } else { 1.0 })
}

/// The scalar step `t`, which the caller has checked.
pub(crate) fn scalar<T: Real>(t: f64) -> Step<'static, T> {
    Step::scalar(1.0).expect("1 is a valid step").scaled(t)
}
