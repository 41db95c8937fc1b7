//! Maximum-likelihood decomposition, after Roessl and Proksa.

use linop::Real;
use rayon::prelude::*;

use super::scanner::{Integrals, Reading, to_planes};
use super::{Covariance, Scanner};
use crate::Error;

/// With fewer photons for each material, the estimate is far from Gaussian or does not exist.
const FEWEST_PHOTONS: f64 = 5.0;
/// An estimate is worthless if one material's standard deviation alone would dim the beam by `exp(-WIDEST_SPREAD)`.
const WIDEST_SPREAD: f64 = 30.0;
/// The standard deviation, in the same measure, that a ray without an estimate is given.
const NO_INFORMATION: f64 = 1e3;
/// Scoring ends with a step of less than this many standard deviations.
const LAST_STEP: f64 = 0.02;
const MOST_STEPS: usize = 60;

/// The materials' line integrals, as estimated from counts.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Decomposition<T> {
    /// `(L, views, bins)`.
    pub sinograms: Vec<T>,
    /// The inverse of the Fisher information at the estimates.
    pub covariance: Covariance,
    /// The rays with too few photons for an estimate. Their values come from their neighbours in the view, and their
    /// variances are so large that they have next to no weight.
    pub starved: usize,
    /// The deviance of the other rays for each degree of freedom. It is near 1 if the model fits, and `None` if there are
    /// as many materials as energy bins.
    pub misfit: Option<f64>,
}

impl Scanner {
    /// The most likely line integrals of each ray, by Fisher scoring. `counts` is `(energy bins, views, bins)`.
    ///
    /// The estimates are unconstrained, so noise makes some negative. It is an error if every ray is starved.
    pub fn decompose<T: Real>(&self, counts: &[T], bins: usize) -> Result<Decomposition<T>, Error> {
        let (materials, rays) = (self.materials(), Self::rays_in("the counts", counts, self.energy_bins())?);
        Error::require(
            bins > 0 && rays.is_multiple_of(bins),
            "the number of bins",
            "a divisor of the rays",
            bins as f64,
        )?;
        self.check_columns(bins, false)?;
        prox_core::Error::check_non_negative_entries("the counts", counts)?;

        let (mut integrals, mut blocks) = (vec![0.0; rays * materials], vec![0.0; rays * materials * materials]);
        let outputs = integrals.par_chunks_mut(materials).zip(blocks.par_chunks_mut(materials * materials));
        let one = |fit: &mut Fit<'_>, (ray, (integrals, block)): (usize, (&mut [f64], &mut [f64]))| {
            fit.counts.iter_mut().zip(counts[ray..].iter().step_by(rays)).for_each(|(to, from)| *to = from.as_f64());
            let Some((estimate, deviance)) = fit.solve(ray) else {
                (0..materials).for_each(|l| block[l * (materials + 1)] = (NO_INFORMATION / fit.typical[l]).powi(2));
                return None;
            };
            integrals.copy_from_slice(&estimate[..materials]);
            block.copy_from_slice(&fit.reading.covariance);
            Some(deviance)
        };
        let deviances: Vec<Option<f64>> = outputs.enumerate().map_init(|| Fit::new(self), one).collect();

        let fitted = deviances.iter().flatten().count();
        if fitted == 0 {
            return Err(Error::Unsupported("no ray has enough photons to tell the materials apart"));
        }
        let mut sinograms = to_planes(&integrals, materials);
        let usable: Vec<T> = deviances.iter().map(|deviance| T::from(deviance.is_some())).collect();
        sinograms.chunks_mut(rays).for_each(|sinogram| crate::raw::bridge(sinogram, &usable, bins));
        linop::Error::check_finite("the line integrals", &sinograms)?;
        let freedom = fitted * (self.energy_bins() - materials);
        let misfit = (freedom > 0).then(|| deviances.iter().flatten().sum::<f64>() / freedom as f64);
        Ok(Decomposition { sinograms, covariance: Covariance::new(materials, blocks)?, starved: rays - fitted, misfit })
    }
}

/// The estimation of one ray after another.
struct Fit<'a> {
    reading: Reading<'a>,
    materials: usize,
    counts: Vec<f64>,
    /// Each material's attenuation, averaged over the energy bins in air.
    typical: Integrals,
}

impl<'a> Fit<'a> {
    fn new(scanner: &'a Scanner) -> Self {
        let (mut reading, bins) = (Reading::new(scanner), scanner.energy_bins());
        reading.evaluate(0, &Integrals::default());
        let typical = std::array::from_fn(|l| reading.slopes.iter().map(|slope| slope[l]).sum::<f64>() / bins as f64);
        Self { reading, materials: scanner.materials(), counts: vec![0.0; bins], typical }
    }

    /// Twice the log-likelihood by which the reading falls short of a perfect fit. Dead bins do not count.
    fn deviance(&self, live: impl Fn(usize) -> bool) -> f64 {
        let term = |b: usize| {
            let (count, mean) = (self.counts[b], self.reading.means[b]);
            if count > 0.0 { mean - count + count * (count / mean).ln() } else { mean }
        };
        2.0 * (0..self.counts.len()).filter(|&b| live(b)).map(term).sum::<f64>()
    }

    /// The step `covariance * sum_b slopes_b excess(count_b, mean_b)`, and its square in standard deviations.
    fn step(&mut self, excess: impl Fn(f64, f64) -> f64) -> Option<(Integrals, f64)> {
        self.reading.invert_information()?;
        let (Reading { means, slopes, covariance, .. }, side) = (&self.reading, self.materials);
        let mut score = Integrals::default();
        for ((&count, &mean), slope) in self.counts.iter().zip(means).zip(slopes).filter(|bin| *bin.0.1 > 0.0) {
            let excess = excess(count, mean);
            score.iter_mut().zip(slope).for_each(|(score, slope)| *score += slope * excess);
        }
        let dot = |row: &[f64]| row.iter().zip(&score).map(|(a, b)| a * b).sum::<f64>();
        let step: Integrals = std::array::from_fn(|l| covariance.chunks(side).nth(l).map_or(0.0, dot));
        Some((step, dot(&step)))
    }

    /// The estimate and its deviance. The reading is left with its covariance.
    fn solve(&mut self, ray: usize) -> Option<(Integrals, f64)> {
        let mut estimate = Integrals::default();
        self.reading.evaluate(ray, &estimate);
        let live: [bool; super::scanner::MAX_BINS] =
            std::array::from_fn(|b| self.reading.means.get(b).is_some_and(|&mean| mean > 0.0));
        let photons: f64 = self.counts.iter().zip(&live).filter(|bin| *bin.1).map(|bin| bin.0).sum();
        if photons < FEWEST_PHOTONS * self.materials as f64 {
            return None;
        }
        let mut deviance = self.deviance(|b| live[b]);
        // Far from the estimate, fitting the logarithms of the counts gets there in a few steps; scoring would need one
        // step for each factor of e.
        let mut far = true;
        for _ in 0..MOST_STEPS {
            let (step, square) = match far {
                true => self.step(|count, mean| mean * ((mean + 0.5) / (count + 0.5)).ln())?,
                false => self.step(|count, mean| mean - count)?,
            };
            let moved = |share: f64| std::array::from_fn(|l| estimate[l] + share * step[l]);
            if !far && square < LAST_STEP * LAST_STEP {
                return self.is_informative().then(|| (moved(1.0), deviance));
            }
            if far && square < 10.0 {
                far = false;
                continue;
            }
            let better = (0..if far { 3 } else { 30 }).find_map(|halvings| {
                let trial = moved(0.5f64.powi(halvings));
                self.reading.evaluate(ray, &trial);
                Some((trial, self.deviance(|b| live[b]))).filter(|(_, lower)| *lower < deviance)
            });
            match better {
                Some((trial, lower)) => (far, estimate, deviance) = (far && lower < 0.5 * deviance, trial, lower),
                None if far => {
                    far = false;
                    self.reading.evaluate(ray, &estimate);
                }
                None => return None,
            }
        }
        None
    }

    fn is_informative(&mut self) -> bool {
        let (side, covariance) = (self.materials, &self.reading.covariance);
        let narrow = |l: usize| covariance[l * (side + 1)].sqrt() * self.typical[l] < WIDEST_SPREAD;
        (0..side).all(narrow) && self.reading.covariance_is_definite()
    }
}
