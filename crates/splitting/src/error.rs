use linop::Real;
use prox_core::Accuracy;

/// Why an algorithm could not be set up.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A length does not fit, or an entry is not finite.
    #[error(transparent)]
    Vector(#[from] linop::Error),
    /// A function refuses its argument, or a step or parameter lies outside its range.
    #[error(transparent)]
    Value(#[from] prox_core::Error),
    /// The steps break the condition under which the algorithm converges.
    #[error("the steps are too long: convergence needs {condition}, but the left side is {value}")]
    StepCondition {
        /// The inequality that must hold.
        condition: &'static str,
        /// The value of its left side.
        value: f64,
    },
    /// The algorithm, as configured, needs something that the problem or the other options do not give.
    #[error("{what} needs {needs}")]
    Requirement {
        /// The algorithm or option.
        what: &'static str,
        /// What it lacks.
        needs: &'static str,
    },
    /// The normal equations of a Cholesky step have no unique solution.
    #[error("the normal equations are singular at unknown {index}: use conjugate gradients, or add a data term")]
    Singular {
        /// The first unknown that the earlier ones determine.
        index: usize,
    },
    /// What was given as the exact inverse of the normal equations is not.
    #[error("the inverse does not solve the normal equations: it leaves a relative residual of {residual:.1e}")]
    WrongInverse {
        /// The relative residual on a test vector.
        residual: f64,
    },
}

/// `value`, if it is `valid`.
pub(crate) fn parameter(name: &'static str, requirement: &'static str, value: f64, valid: bool) -> Result<f64, Error> {
    Ok(prox_core::Error::check(name, requirement, value, valid)?)
}

/// `value`, if it is positive and finite as a `T`.
pub(crate) fn positive<T: Real>(name: &'static str, value: f64) -> Result<f64, Error> {
    parameter(name, "positive and finite", value, T::of(value) > T::ZERO && T::of(value).is_finite())
}

/// Accepts `value <= 1` up to rounding.
pub(crate) fn at_most_one(condition: &'static str, value: f64) -> Result<(), Error> {
    if value <= 1.0 + 1e-6 { Ok(()) } else { Err(Error::StepCondition { condition, value }) }
}

/// Fails unless what `what` needs is `given`.
pub(crate) fn require(given: bool, what: &'static str, needs: &'static str) -> Result<(), Error> {
    if given { Ok(()) } else { Err(Error::Requirement { what, needs }) }
}

/// Checks that `values` has the length `len` and is finite.
pub(crate) fn check_vector<T: Real>(what: &'static str, len: usize, values: &[T]) -> Result<(), Error> {
    Ok(linop::Error::check_vector(what, len, values)?)
}

/// The checked `values`, or zeros if there are none.
pub(crate) fn or_zeros<T: Real>(what: &'static str, len: usize, values: Option<Vec<T>>) -> Result<Vec<T>, Error> {
    let values = values.unwrap_or_else(|| vec![T::ZERO; len]);
    check_vector(what, len, &values)?;
    Ok(values)
}

/// Checks the accuracy of an inner loop.
pub(crate) fn check_accuracy(accuracy: Accuracy) -> Result<Accuracy, Error> {
    parameter("the inner tolerance", "at least 0", accuracy.tolerance(), accuracy.tolerance() >= 0.0)?;
    prox_core::Error::check_count("the number of inner steps", accuracy.max_steps())?;
    Ok(accuracy)
}

/// A relaxation factor, if it lies strictly between 0 and 2.
pub(crate) fn check_relaxation(factor: f64) -> Result<f64, Error> {
    parameter("the relaxation", "above 0 and below 2", factor, factor > 0.0 && factor < 2.0)
}

/// Accepts `value < 2`.
pub(crate) fn below_two(condition: &'static str, value: f64) -> Result<(), Error> {
    if value < 2.0 { Ok(()) } else { Err(Error::StepCondition { condition, value }) }
}
