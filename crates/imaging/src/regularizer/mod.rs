mod primal_dual;

use std::sync::Arc;

use linop::{LinearOperator, Real, precompiled, with_scratch};
use prox_core::{Huber, L1Norm, L21Norm, Prox, SeparableSum, Value, Zero};

pub(crate) use self::primal_dual::primal_dual;
use crate::solver::{Objective, Operator, Term, Units};
use crate::statistics::spread;
use crate::{Error, Gradient, Grid, HaarFrame, Solver, TgvOperator, TotalVariation};

/// The term `R(u)` that `alpha` weights.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[non_exhaustive]
pub enum Regularizer {
    /// Total variation: the sum of the Euclidean lengths of the [`Gradient`].
    #[default]
    Tv,
    /// The sum of the absolute values of the gradient's components. It favours edges along the axes.
    Anisotropic,
    /// TV in which a length `r` below the knee counts as `r^2 / (2 knee)`, and one above as `r - knee / 2`.
    /// Gentle slopes stay smooth.
    Huber {
        /// A difference of intensity between neighbours.
        knee: f64,
    },
    /// Second-order total generalised variation, `min_w |grad u - w|_1 + ratio |E w|_1`, with the [`TgvOperator`].
    /// It keeps ramps as well as edges.
    Tgv {
        /// The weight of the second order, in pixels.
        ratio: f64,
    },
    /// The sum of the absolute values of the detail bands of a [`HaarFrame`].
    Wavelet {
        /// How often the image is split.
        levels: usize,
    },
}

impl Regularizer {
    /// TGV with the customary ratio of 2.
    pub const TGV: Self = Self::Tgv { ratio: 2.0 };
    /// Wavelets with two levels.
    pub const WAVELET: Self = Self::Wavelet { levels: 2 };

    /// A knee for Huber-TV: 5% of the standard deviation of `image`, a rough or noisy form of the result.
    /// Entries that are not finite are left out.
    pub fn knee_for<T: Real>(image: &[T]) -> f64 {
        let finite: Vec<T> = image.iter().copied().filter(|value| value.is_finite()).collect();
        let [mean, deviation] = spread(&finite);
        let scale = [deviation, mean.abs()].into_iter().find(|&scale| scale > 0.0);
        0.05 * scale.unwrap_or(1.0)
    }

    /// A solver for `min misfit(K u) + alpha R(u)` on `grid`, for any operator `K` and any data term with a prox.
    ///
    /// It is PDHG with one step for each block, set from the blocks' norms, and applies `K` and `K^T` once in each
    /// iteration. If `K` has no norm bound, a power iteration runs first. `start` should have the size of the result.
    ///
    /// ```
    /// use imaging::splitting::{Iteration, Stop, linop::{DenseMatrix, vector}, prox_core::WeightedSquares};
    /// use imaging::{Grid, Regularizer};
    ///
    /// let (k, misfit) = (DenseMatrix::new(2, 2, vec![2.0, 0.0, 0.0, 2.0])?, WeightedSquares::new(vec![0.0, 2.0])?);
    /// let mut solver = Regularizer::Tv.solver(&Grid::new(&[2])?, 0.8, k, misfit, true, vec![0.0, 1.0])?;
    /// let _ = solver.run(&Stop::default().distance(1e-6));
    /// assert!(vector::distance(solver.solution(), &[0.2, 0.8]) < 1e-5);
    /// # Ok::<(), imaging::Error>(())
    /// ```
    pub fn solver<T: Real>(
        self,
        grid: &Grid,
        alpha: f64,
        operator: impl LinearOperator<T> + 'static,
        misfit: impl Prox<T> + Value<T> + 'static,
        non_negative: bool,
        start: Vec<T>,
    ) -> Result<Solver<T>, Error> {
        type Build<T> = fn(Regularizer, &Grid, f64, (Operator<T>, Term<T>), bool, Vec<T>) -> Result<Solver<T>, Error>;
        precompiled!(build::<T> as Build)(
            self,
            grid,
            alpha,
            (Arc::new(operator), Arc::new(misfit)),
            non_negative,
            start,
        )
    }

    /// `alpha R` as a function with a fast inexact prox, if it is TV, anisotropic TV or Huber-TV.
    #[doc(hidden)]
    pub fn as_total_variation(self, grid: &Grid, alpha: f64) -> Result<Option<TotalVariation>, Error> {
        let tv = TotalVariation::new(grid, alpha)?;
        Ok(match self {
            Self::Tv => Some(tv),
            Self::Anisotropic => Some(tv.anisotropic()),
            Self::Huber { knee } => Some(tv.huber(knee)?),
            Self::Tgv { .. } | Self::Wavelet { .. } => None,
        })
    }

    /// The same regulariser, divided by `unit`, for the image divided by `unit`.
    #[doc(hidden)]
    pub fn in_unit(self, unit: f64) -> Self {
        if let Self::Huber { knee } = self { Self::Huber { knee: knee / unit } } else { self }
    }

    pub(crate) fn check(self) -> Result<(), Error> {
        match self {
            Self::Huber { knee } => prox_core::Error::check_positive("the knee of Huber-TV", knee)?,
            Self::Tgv { ratio } => prox_core::Error::check_positive("the ratio of TGV", ratio)?,
            _ => 0.0,
        };
        Ok(())
    }
}

fn build<T: Real>(
    regularizer: Regularizer,
    grid: &Grid,
    alpha: f64,
    (operator, misfit): (Operator<T>, Term<T>),
    non_negative: bool,
    start: Vec<T>,
) -> Result<Solver<T>, Error> {
    grid.check_whole("this solver")?;
    linop::Error::check_len("the operator's input", grid.pixels(), operator.input_len())?;
    linop::Error::check_len("the start", grid.pixels(), start.len())?;
    let penalty = Penalty::new(regularizer, grid, alpha)?;
    let objective = Objective { operator: Some(operator), misfit, penalty, non_negative };
    let method = primal_dual(&objective, start)?;
    Ok(Solver::new(objective, method, Units { image: 1.0, objective: 1.0 }))
}

/// `alpha R` as `function(operator x)`, where `x` is the image followed by any further unknowns.
#[derive(Clone)]
pub(crate) struct Penalty<T> {
    pub(crate) regularizer: Regularizer,
    pub(crate) grid: Grid,
    pub(crate) alpha: f64,
    pub(crate) operator: Operator<T>,
    pub(crate) function: Term<T>,
}

impl<T: Real> Penalty<T> {
    pub(crate) fn new(regularizer: Regularizer, grid: &Grid, alpha: f64) -> Result<Self, Error> {
        regularizer.check()?;
        prox_core::Error::check_non_negative("alpha", alpha)?;
        let (gradient, axes, len) = (Arc::new(Gradient::new(grid)), grid.shape().len(), grid.pixels());
        let (operator, function): (Operator<T>, Term<T>) = match regularizer {
            Regularizer::Tv => (gradient, Arc::new(L21Norm::new(alpha, axes)?)),
            Regularizer::Anisotropic => (gradient, Arc::new(L1Norm::new(alpha)?)),
            Regularizer::Huber { knee } => (gradient, Arc::new(Huber::grouped(alpha, knee, axes)?)),
            Regularizer::Tgv { ratio } => {
                let operator = TgvOperator::new(grid)?;
                let [first, second] = operator.components();
                let norms = [L21Norm::new(alpha, first)?, L21Norm::new(alpha * ratio, second)?];
                (Arc::new(operator), Arc::new(SeparableSum::new(norms[0], first * len, norms[1], second * len)?))
            }
            Regularizer::Wavelet { levels } => {
                let frame = HaarFrame::new(grid, levels)?;
                let details = SeparableSum::new(Zero, len, L1Norm::new(alpha)?, (frame.bands() - 1) * len)?;
                (Arc::new(frame), Arc::new(details))
            }
        };
        Ok(Self { regularizer, grid: grid.clone(), alpha, operator, function })
    }

    pub(crate) fn value(&self, x: &[T]) -> f64 {
        with_scratch(self.operator.output_len(), |field| {
            self.operator.apply(x, field);
            self.function.value(field)
        })
    }
}
