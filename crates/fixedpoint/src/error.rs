/// Why an operator, an iteration or a check could not be built.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A length does not fit, or an entry is not finite.
    #[error(transparent)]
    Vector(#[from] linop::Error),
    /// A number lies outside its range.
    #[error("{name} must be {range}, but is {value}")]
    OutOfRange {
        /// The parameter at fault.
        name: &'static str,
        /// What it must be.
        range: &'static str,
        /// What it is.
        value: f64,
    },
}

pub(crate) fn require(holds: bool, name: &'static str, range: &'static str, value: f64) -> Result<(), Error> {
    if holds { Ok(()) } else { Err(Error::OutOfRange { name, range, value }) }
}

/// Checks that `point` has `len` finite entries.
pub(crate) fn check_point<T: linop::Real>(name: &'static str, len: usize, point: &[T]) -> Result<(), Error> {
    linop::Error::check_len(name, len, point.len())?;
    Ok(linop::Error::check_finite(name, point)?)
}
