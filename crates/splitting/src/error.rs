use linop::Real;

/// Why an algorithm could not be set up.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A length does not fit, or an entry is not finite.
    #[error(transparent)]
    Vector(#[from] linop::Error),
    /// A function refuses its argument, or a step or parameter lies outside its range.
    #[error(transparent)]
    Function(#[from] prox_core::Error),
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
    linop::Error::check_len(what, len, values.len())?;
    Ok(linop::Error::check_finite(what, values)?)
}

/// The checked `values`, or zeros if there are none.
pub(crate) fn or_zeros<T: Real>(what: &'static str, len: usize, values: Option<Vec<T>>) -> Result<Vec<T>, Error> {
    let values = values.unwrap_or_else(|| vec![T::ZERO; len]);
    check_vector(what, len, &values)?;
    Ok(values)
}
