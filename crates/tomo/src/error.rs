/// Why a geometry, a model or a reconstruction was refused.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A length does not fit, or an entry is not finite.
    #[error(transparent)]
    Vector(#[from] linop::Error),
    /// A parameter or an entry of the data lies outside its range.
    #[error(transparent)]
    Value(#[from] prox_core::Error),
    /// A solver refused its settings.
    #[error(transparent)]
    Solver(#[from] splitting::Error),
    /// The image's grid or its regulariser was refused.
    #[error(transparent)]
    Image(#[from] imaging::Error),
    /// The request does not apply to this geometry or system.
    #[error("{0}")]
    Unsupported(&'static str),
    /// A method was given a parameter that it does not have.
    #[error("the method {method} has no {parameter}")]
    NoSuchParameter {
        /// The method's name.
        method: &'static str,
        /// The parameter's name.
        parameter: &'static str,
    },
    /// A count is zero or past its limit.
    #[error("{what} must be between 1 and {limit}, but is {value}")]
    Size {
        /// What is counted.
        what: &'static str,
        /// The count given.
        value: usize,
        /// The largest allowed.
        limit: usize,
    },
    /// A block of a covariance is not a covariance.
    #[error("the covariance of ray {ray} is not {requirement}")]
    Covariance {
        /// The ray's index in the sinogram.
        ray: usize,
        /// What the block fails to be.
        requirement: &'static str,
    },
    /// The X-ray data have no such material.
    #[error("`{0}` is not an element, a chemical formula or a known compound")]
    UnknownMaterial(String),
}

impl Error {
    pub(crate) fn check_size(what: &'static str, value: usize, limit: usize) -> Result<(), Self> {
        if (1..=limit).contains(&value) { Ok(()) } else { Err(Self::Size { what, value, limit }) }
    }

    pub(crate) fn require(holds: bool, name: &'static str, requirement: &'static str, value: f64) -> Result<(), Self> {
        prox_core::Error::check(name, requirement, value, holds)?;
        Ok(())
    }
}
