/// Why an operator, an iteration or a check could not be built.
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
}

pub(crate) fn require(holds: bool, name: &'static str, requirement: &'static str, value: f64) -> Result<(), Error> {
    if holds { Ok(()) } else { Err(Error::Parameter { name, requirement, value }) }
}
