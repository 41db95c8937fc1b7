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
}
