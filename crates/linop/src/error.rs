/// Why an operator could not be built or applied.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Two lengths that must agree do not.
    #[error("{what} has length {found}, but {expected} is needed")]
    Length {
        /// The vector or operator at fault.
        what: &'static str,
        /// The length that fits.
        expected: usize,
        /// The length given.
        found: usize,
    },
    /// An entry is NaN or infinite.
    #[error("entry {index} of {what} is not finite")]
    NotFinite {
        /// The vector or matrix at fault.
        what: &'static str,
        /// The first such entry.
        index: usize,
    },
}

#[doc(hidden)]
impl Error {
    /// Checks that `what` has the expected length.
    pub fn check_len(what: &'static str, expected: usize, found: usize) -> Result<(), Self> {
        if expected == found {
            return Ok(());
        }
        Err(Self::Length { what, expected, found })
    }

    /// Checks that `what` has `len` finite entries.
    pub fn check_vector<T: crate::Real>(what: &'static str, len: usize, values: &[T]) -> Result<(), Self> {
        Self::check_len(what, len, values.len())?;
        Self::check_finite(what, values)
    }

    /// Checks that `what` holds no NaN or infinity.
    pub fn check_finite<T: crate::Real>(what: &'static str, values: &[T]) -> Result<(), Self> {
        // A loop with no early exit vectorises.
        if values.iter().fold(true, |all, v| all & v.is_finite()) {
            return Ok(());
        }
        match values.iter().position(|v| !v.is_finite()) {
            Some(index) => Err(Self::NotFinite { what, index }),
            None => Ok(()),
        }
    }
}
