mod admm;
mod alpha;
mod bregman;
mod cosine_step;
mod fused;
mod leapfrog;
mod model;

use std::sync::Arc;

use linop::{Real, precompiled};

pub use self::alpha::{AlphaChoice, AlphaRule};
pub use self::bregman::Bregman;
use crate::{Convolution, Error, Grid, Mask, Regularizer, Solver};

/// The kind of noise in the data `f`, which sets the data term of the model's image `m`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Noise {
    /// `sum (m - f)^2 / 2`.
    #[default]
    Gaussian,
    /// `sum m - f + f ln(f / m)`, over `u >= 0`: counts, or any multiple of them.
    Poisson,
    /// `sum |m - f|`: some pixels are wrong altogether, and the rest are nearly right.
    Impulse,
}

/// The problem `min D(K u) + alpha R(u)`: denoising, deblurring, inpainting or any mixture of them.
///
/// `D` is the data term of the [`Noise`] on the known pixels, `K` a [`Convolution`] or the identity, and `R` a
/// [`Regularizer`]. The settings are checked when a solver is built. The crate's introduction has an example.
#[derive(Clone)]
#[must_use]
pub struct Restoration<T> {
    grid: Grid,
    data: Arc<Vec<T>>,
    noise: Noise,
    blur: Option<Convolution<T>>,
    mask: Option<Mask>,
    regularizer: Regularizer,
    non_negative: bool,
}

impl<T: Real> Restoration<T> {
    /// Denoising of `data` on `grid`, for Gaussian noise and with TV.
    pub fn new(grid: &Grid, data: Vec<T>) -> Self {
        let (grid, data, noise, regularizer) = (grid.clone(), Arc::new(data), Noise::Gaussian, Regularizer::Tv);
        Self { grid, data, noise, blur: None, mask: None, regularizer, non_negative: false }
    }

    /// Sets the kind of noise.
    pub fn noise(self, noise: Noise) -> Self {
        Self { noise, ..self }
    }

    /// Says that the image was blurred before the noise came.
    pub fn blurred(self, blur: Convolution<T>) -> Self {
        Self { blur: Some(blur), ..self }
    }

    /// Says that only some pixels are known. The data at the others may be anything, even NaN.
    pub fn masked(self, mask: Mask) -> Self {
        Self { mask: Some(mask), ..self }
    }

    /// Sets the regulariser.
    pub fn with_regularizer(self, regularizer: Regularizer) -> Self {
        Self { regularizer, ..self }
    }

    /// Adds the constraint `u >= 0`, which Poisson noise has anyway.
    pub fn non_negative(self) -> Self {
        Self { non_negative: true, ..self }
    }

    /// A solver for the weight `alpha >= 0`, with the algorithm, start and steps that suit the problem.
    pub fn solver(&self, alpha: f64) -> Result<Solver<T>, Error> {
        use model::solver;
        type Build<T> = fn(&Restoration<T>, f64) -> Result<Solver<T>, Error>;
        precompiled!(solver::<T> as Build)(self, alpha)
    }

    fn with_data(&self, data: Vec<T>) -> Self {
        Self { data: Arc::new(data), ..self.clone() }
    }

    fn is_known(&self, pixel: usize) -> bool {
        self.mask.as_ref().is_none_or(|mask| mask.known()[pixel])
    }
}
