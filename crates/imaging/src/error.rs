/// Why an operator or a model could not be built.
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
    /// The shape is not that of a signal, an image or a volume.
    #[error("the shape {0:?} must have one to three axes, none of them empty, and at most 2^40 entries")]
    Shape(Vec<usize>),
}
