use linop::Real;

/// Why a function or a step could not be built or used.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A length does not fit, or an entry is not finite.
    #[error(transparent)]
    Vector(#[from] linop::Error),
    /// A number lies outside its range.
    #[error("{name} must be {requirement}, but is {value}")]
    Parameter {
        /// The parameter at fault.
        name: &'static str,
        /// What it must be.
        requirement: &'static str,
        /// What it is.
        value: f64,
    },
    /// An entry of a vector lies outside its range.
    #[error("{name} must be {requirement}, but entry {index} is {value}")]
    Entry {
        /// The vector at fault.
        name: &'static str,
        /// What each entry must be.
        requirement: &'static str,
        /// The first entry that is not.
        index: usize,
        /// Its value.
        value: f64,
    },
    /// A function, an operator or a set lacks a property that is needed.
    #[error("{name} must be {requirement}")]
    Property {
        /// The argument at fault.
        name: &'static str,
        /// What it must be.
        requirement: &'static str,
    },
    /// An inner iteration ran out of steps.
    #[error("the prox has the residual {residual:e} after {steps} steps, which is above the tolerance")]
    NotConverged {
        /// The steps taken.
        steps: usize,
        /// The residual reached.
        residual: f64,
    },
}

impl Error {
    /// Returns `value` if `holds`, and otherwise an error that says what `name` must be.
    #[doc(hidden)]
    pub fn check(name: &'static str, requirement: &'static str, value: f64, holds: bool) -> Result<f64, Self> {
        if holds { Ok(value) } else { Err(Self::Parameter { name, requirement, value }) }
    }

    /// Returns `value` if it is positive and finite.
    #[doc(hidden)]
    pub fn check_positive(name: &'static str, value: f64) -> Result<f64, Self> {
        Self::check(name, "positive and finite", value, value > 0.0 && value.is_finite())
    }

    /// Returns `value` if it is non-negative and finite.
    #[doc(hidden)]
    pub fn check_non_negative(name: &'static str, value: f64) -> Result<f64, Self> {
        Self::check(name, "non-negative and finite", value, value >= 0.0 && value.is_finite())
    }

    /// Returns `count` if it is at least 1.
    #[doc(hidden)]
    pub fn check_count(name: &'static str, count: usize) -> Result<usize, Self> {
        Self::check(name, "at least 1", count as f64, count > 0).map(|_| count)
    }

    /// Checks that `holds` is true of every entry, and names the first of which it is not.
    #[doc(hidden)]
    pub fn check_entries<T: Real>(
        name: &'static str,
        requirement: &'static str,
        entries: &[T],
        holds: impl Fn(T) -> bool,
    ) -> Result<(), Self> {
        match entries.iter().position(|&entry| !holds(entry)) {
            Some(index) => Err(Self::Entry { name, requirement, index, value: entries[index].as_f64() }),
            None => Ok(()),
        }
    }

    /// Checks that every entry is positive and finite.
    #[doc(hidden)]
    pub fn check_positive_entries<T: Real>(name: &'static str, entries: &[T]) -> Result<(), Self> {
        Self::check_entries(name, "positive and finite", entries, |entry| entry > T::ZERO && entry.is_finite())
    }

    /// Checks that every entry is non-negative and finite.
    #[doc(hidden)]
    pub fn check_non_negative_entries<T: Real>(name: &'static str, entries: &[T]) -> Result<(), Self> {
        Self::check_entries(name, "non-negative and finite", entries, |entry| entry >= T::ZERO && entry.is_finite())
    }
}

/// The `check_len` of a function that is defined on vectors of one length.
pub(crate) fn check_argument(expected: usize, found: usize) -> Result<(), Error> {
    Ok(linop::Error::check_len("the function's argument", expected, found)?)
}

/// Checks that there are `len` non-negative entries.
pub(crate) fn check_weights<T: Real>(name: &'static str, len: usize, weights: &[T]) -> Result<(), Error> {
    linop::Error::check_len(name, len, weights.len())?;
    Error::check_non_negative_entries(name, weights)
}

/// Checks that the argument `name` has a property.
pub(crate) fn require(holds: bool, name: &'static str, requirement: &'static str) -> Result<(), Error> {
    if holds { Ok(()) } else { Err(Error::Property { name, requirement }) }
}
