use imaging::Regularizer;
use linop::{LinearOperator, Real, vector};
use prox_core::{Value, WeightedSquares};
use splitting::{Iteration, Stop};

use crate::solver::Engine;
use crate::subsets::{Problem, Strided};
use crate::system::{Metered, gather};
use crate::{Error, Fbp, Filter, Solver, System, alpha, validation};

/// Transmission tomography: minimise `sum(w (K u - p)^2) / 2 + alpha TV(u)` over `u >= 0`.
#[derive(Clone)]
pub struct Ct<T> {
    system: System<T>,
    sinogram: Vec<T>,
    weights: Vec<T>,
    non_negative: bool,
    regularizer: Regularizer,
}

impl<T: Real> Ct<T> {
    /// The model of a sinogram of line integrals, with weights of 1.
    pub fn new(system: &System<T>, sinogram: Vec<T>) -> Result<Self, Error> {
        linop::Error::check_vector("the sinogram", system.rays(), &sinogram)?;
        let weights = vec![T::ONE; system.rays()];
        Ok(Self { system: system.clone(), sinogram, weights, non_negative: true, regularizer: Regularizer::Tv })
    }

    /// Sets each ray's weight, ideally one over its variance. A ray with weight 0 is left out.
    pub fn with_weights(self, weights: Vec<T>) -> Result<Self, Error> {
        Ok(Self { weights: self.system.checked_weights("the weights", weights)?, ..self })
    }

    /// Drops the constraint `u >= 0`.
    #[must_use]
    pub fn allow_negative(self) -> Self {
        Self { non_negative: false, ..self }
    }

    /// Puts another regulariser in TV's place. TGV and wavelets take some tens of times as many projections.
    #[must_use]
    pub fn with_regularizer(self, regularizer: Regularizer) -> Self {
        Self { regularizer, ..self }
    }

    /// A smooth filtered backprojection where there is a geometry for one, and otherwise zero.
    fn start(&self, operator: &Metered<T>) -> Result<Vec<T>, Error> {
        let Some((Ok(fbp), geometry)) =
            self.system.geometry().map(|geometry| (Fbp::new(geometry, Filter::Hann), geometry))
        else {
            return Ok(vec![T::ZERO; self.system.grid().pixels()]);
        };
        operator.count_pass();
        let mut sinogram = self.sinogram.clone();
        crate::raw::bridge(&mut sinogram, &self.weights, geometry.bins());
        let slices = sinogram.chunks(geometry.rays()).map(|slice| fbp.reconstruct(slice));
        let mut start = slices.collect::<Result<Vec<_>, _>>()?.concat();
        if self.non_negative {
            vector::update(&mut start, [], |u, []| u.at_least(T::ZERO));
        }
        Ok(start)
    }

    /// SAGA on subsets of the rays from a filtered backprojection, guarded, with every step chosen from the data.
    /// One step is one pass over the rays. With TGV or wavelets it is 50 iterations of PDHG, from a rough result with TV.
    pub fn solver(&self, alpha: f64) -> Result<Solver<T>, Error> {
        prox_core::Error::check_non_negative("alpha", alpha)?;
        let (grid, operator) = (self.system.grid(), self.system.metered());
        let mut lengths = operator.try_apply(&vec![T::ONE; grid.pixels()])?;
        vector::update(&mut lengths, [], |length, []| length.abs());
        // The unit of the image is the root mean square of the mean values along the rays.
        let weighted_square =
            |values: &[T]| vector::sum([values, &self.weights], |[v, w]| w.as_f64() * v.as_f64().powi(2));
        let mut sums = [weighted_square(&self.sinogram), weighted_square(&lengths), self.system.rays() as f64];
        grid.sum_across(&mut sums);
        if sums[1] == 0.0 {
            return Err(Error::Unsupported(
                "no ray with a weight meets the image: check the center, the sizes and the weights",
            ));
        }
        let unit = if sums[0] > 0.0 { (sums[0] / sums[1]).sqrt() } else { 1.0 };
        // Dividing the objective by this keeps its derivatives near 1 too.
        let scale = sums[1] / sums[2];
        let divided = |values: &[T], by: f64| values.iter().map(|value| T::of(value.as_f64() / by)).collect::<Vec<T>>();
        let (sinogram, weights) = (divided(&self.sinogram, unit), divided(&self.weights, scale));
        let ray_weights: Vec<T> = weights.iter().zip(&lengths).map(|(&weight, &length)| weight * length).collect();
        let tv = self.regularizer.as_total_variation(grid, alpha)?;
        let (regularizer, alpha) = (self.regularizer.in_unit(unit), alpha / (unit * scale));
        let misfit = tv.is_none().then(|| WeightedSquares::weighted(sinogram.clone(), weights.clone())).transpose()?;
        let problem = Problem {
            system: self.system.clone(),
            operator: operator.clone(),
            data_term: Box::new(move |rays| {
                Ok(Box::new(WeightedSquares::weighted(gather(&sinogram, rays), gather(&weights, rays))?))
            }),
            regularizer: if tv.is_some() { regularizer } else { Regularizer::Tv },
            alpha: if tv.is_some() { alpha } else { alpha / self.alpha_over_that_of_tv() },
            non_negative: self.non_negative,
            poisson: false,
            sensitivity: operator.try_adjoint(&ray_weights)?,
            weights: ray_weights,
            lengths,
        };
        let mut algorithm = problem.solver(divided(&self.start(&operator)?, unit))?;

        let (meter, margin) = (operator.clone(), if tv.is_some() { 1.0 } else { 2.0 });
        let engine = if let Some(misfit) = misfit {
            let _ = algorithm.run(&Stop::after(10));
            let start = algorithm.solution().to_vec();
            let solver = regularizer.solver(grid, alpha, operator, misfit, self.non_negative, start)?;
            Engine::Imaging(Box::new(Strided(solver)), unit * unit * scale)
        } else {
            let squares = WeightedSquares::weighted(self.sinogram.clone(), self.weights.clone())?;
            let objective = move |image: &[T]| {
                let penalty = tv.as_ref().map_or(0.0, |tv| tv.value(image));
                operator.try_apply(image).map_or(f64::NAN, |p| squares.value(&p) + penalty)
            };
            Engine::Own(algorithm, Box::new(objective))
        };
        Ok(Solver::new(engine, unit, grid, meter).with_margin(margin))
    }

    /// The regularisers differ in what they charge for the same edge.
    fn alpha_over_that_of_tv(&self) -> f64 {
        match self.regularizer {
            Regularizer::Anisotropic => 0.8,
            Regularizer::Wavelet { .. } => 0.45,
            _ => 1.0,
        }
    }

    /// A weight for the regulariser from the data, by the rule in the [crate's docs](crate#choosing-alpha).
    pub fn suggest_alpha(&self) -> Result<f64, Error> {
        let guess = alpha::for_line_integrals(&self.system, &self.sinogram, &self.weights)?;
        let for_tv = validation::refine(&self.system, guess, |alpha, kept| {
            let mut part = self.clone().with_regularizer(Regularizer::Tv);
            vector::update(&mut part.weights, [kept], |weight, [kept]| weight * kept);
            let mut residuals = part.solver(alpha)?.trial_projection()?;
            vector::update(&mut residuals, [&self.sinogram, &self.weights], |fit, [p, weight]| {
                weight.sqrt() * (fit - p)
            });
            Ok(residuals)
        })?;
        Ok(self.alpha_over_that_of_tv() * for_tv)
    }
}
