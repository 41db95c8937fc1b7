//! From a problem to its solver: the checks, the change to a unit in which the data are near 1, and the algorithm.

use std::borrow::Cow;
use std::sync::Arc;

use linop::{LinearOperator, Real, vector};
use prox_core::{KullbackLeibler, L1Distance, WeightedSquares};

use super::admm::admm;
use super::leapfrog::Leapfrog;
use super::{Noise, Restoration};
use crate::regularizer::{Penalty, primal_dual};
use crate::solver::{Method, Objective, Operator, Term, Units};
use crate::statistics::spread;
use crate::{Error, Regularizer, Solver};

/// In the solver's unit, a larger weight flattens any image as well, and would overflow when it is squared.
const GREATEST_ALPHA: f64 = 1e9;
/// Beyond this multiple of the data's contrast, the flat regions are so wide that ADMM denoises faster.
const STRONG: f64 = 4.0;
/// A smaller weight would underflow when it is squared.
const LEAST_ALPHA: f64 = 1e-15;

impl<T: Real> Restoration<T> {
    /// Checks the settings, and returns the data with zeros at the unknown pixels.
    pub(super) fn checked_data(&self) -> Result<Cow<'_, [T]>, Error> {
        self.grid.check_whole("restoration")?;
        self.regularizer.check()?;
        linop::Error::check_len("the data", self.grid.pixels(), self.data.len())?;
        let mut data = Cow::Borrowed(&self.data[..]);
        if let Some(mask) = &self.mask {
            linop::Error::check_len("the mask", data.len(), mask.known().len())?;
            mask.apply(&self.data, data.to_mut());
        }
        linop::Error::check_finite("the data", &data)?;
        if self.blur.as_ref().is_some_and(|blur| blur.grid().shape() != self.grid.shape()) {
            return Err(Error::Requirement { what: "deblurring", needs: "a convolution on the grid of the data" });
        }
        if self.noise == Noise::Poisson {
            prox_core::Error::check_non_negative_entries("the counts", &data)?;
            if let Some(blur) = &self.blur {
                prox_core::Error::check_non_negative_entries("the PSF of Poisson data", blur.psf())?;
            }
        }
        Ok(data)
    }

    /// The mean and the standard deviation of the known pixels.
    pub(super) fn spread(&self) -> [f64; 2] {
        let Some(mask) = &self.mask else { return spread(&self.data) };
        spread(&self.data.iter().zip(mask.known()).filter(|pixel| *pixel.1).map(|pixel| *pixel.0).collect::<Vec<T>>())
    }

    fn misfit(&self, data: Vec<T>) -> Result<Term<T>, Error> {
        Ok(match (self.noise, self.mask.as_ref().map(|mask| mask.weights())) {
            (Noise::Gaussian, None) => Arc::new(WeightedSquares::new(data)?),
            (Noise::Gaussian, Some(weights)) => Arc::new(WeightedSquares::weighted(data, weights)?),
            (Noise::Poisson, None) => Arc::new(KullbackLeibler::new(data)?),
            (Noise::Poisson, Some(weights)) => Arc::new(KullbackLeibler::new(data)?.with_factors(weights)?),
            (Noise::Impulse, None) => Arc::new(L1Distance::new(data)?),
            (Noise::Impulse, Some(weights)) => Arc::new(L1Distance::weighted(data, weights)?),
        })
    }
}

pub(super) fn solver<T: Real>(problem: &Restoration<T>, alpha: f64) -> Result<Solver<T>, Error> {
    let mut data = problem.checked_data()?.into_owned();
    prox_core::Error::check_non_negative("alpha", alpha)?;
    let [mean, deviation] = problem.spread();
    let size = mean.hypot(deviation);
    let representable = size == 0.0 || (1e-30..1e30).contains(&size);
    prox_core::Error::check("the root mean square of the data", "0, or between 1e-30 and 1e30", size, representable)?;
    let unit = if size > 0.0 { size } else { 1.0 };
    vector::scale(&mut data, T::of(unit.recip()));
    let (alpha, units) = match problem.noise {
        Noise::Gaussian => (alpha / unit, Units { image: unit, objective: unit * unit }),
        Noise::Poisson | Noise::Impulse => (alpha, Units { image: unit, objective: unit }),
    };
    let (alpha, contrast) = (alpha.min(GREATEST_ALPHA), (deviation / unit).max(1e-6));
    let objective = Objective {
        operator: problem.blur.clone().map(|blur| Arc::new(blur) as Operator<T>),
        misfit: problem.misfit(data.clone())?,
        penalty: Penalty::new(problem.regularizer.in_unit(unit), &problem.grid, alpha)?,
        non_negative: problem.non_negative || problem.noise == Noise::Poisson,
    };
    let mut start = data;
    if let Some(mask) = &problem.mask {
        start.iter_mut().zip(mask.known()).filter(|pixel| !pixel.1).for_each(|pixel| *pixel.0 = T::of(mean / unit));
    }

    let plain = problem.noise == Noise::Gaussian && problem.blur.is_none() && problem.mask.is_none();
    let moderate = (LEAST_ALPHA..=STRONG * contrast).contains(&alpha);
    let method = match problem.regularizer {
        Regularizer::Tv | Regularizer::Anisotropic if plain && moderate => {
            let (isotropic, floor) = (problem.regularizer == Regularizer::Tv, objective.floor());
            let (again, same) = (problem.clone(), objective.clone());
            let successor = Box::new(move |start| Ok(admm(&again, &same, (start, unit), contrast)?.iteration));
            let iteration = Box::new(Leapfrog::new(&problem.grid, start, alpha, isotropic, floor, successor));
            Method { iteration, margin: 1.5, estimates_distance: true }
        }
        Regularizer::Tgv { .. } => primal_dual(&objective, start)?,
        _ => admm(problem, &objective, (start, unit), contrast)?,
    };
    Ok(Solver::new(objective, method, units))
}
