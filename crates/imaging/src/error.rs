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
    /// The point spread function has other axes than the image, or is too long.
    #[error("a PSF of shape {psf:?} does not suit an image of shape {image:?}: {reason}")]
    PsfShape {
        /// The shape of the PSF.
        psf: Vec<usize>,
        /// The shape of the image.
        image: Vec<usize>,
        /// What is wrong.
        reason: &'static str,
    },
    /// The mask leaves no data.
    #[error("the mask marks no pixel as known")]
    NothingKnown,
    /// The noise level, or `alpha`, cannot be estimated.
    #[error("too few neighbouring pixels are known to estimate {0}")]
    TooFewPixels(&'static str),
    /// Two settings do not go together.
    #[error("{what} needs {needs}")]
    Requirement {
        /// What was asked for.
        what: &'static str,
        /// What it only works with.
        needs: &'static str,
    },
    /// An observer stopped the choice of `alpha`.
    #[error("the choice of alpha was interrupted")]
    Interrupted,
}
