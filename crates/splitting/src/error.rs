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
}
