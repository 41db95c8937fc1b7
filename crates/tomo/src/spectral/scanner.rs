use linop::{Real, vector};
use rayon::prelude::*;

use super::covariance::Factors;
use super::spectrum::check_energies;
use super::{Covariance, MAX_MATERIALS, Material, Response, Spectrum};
use crate::Error;

/// The most energy bins.
pub(super) const MAX_BINS: usize = 256;

/// A source and a photon-counting detector. With the line integrals `a` of the materials, the counts in energy bin `b`
/// are Poisson with the mean
///
/// ```text
/// m_b(a) = sum_E spectrum(E) response_b(E) exp(-sum_l a_l attenuation_l(E))
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Scanner {
    /// `spectrum(E) response_b(E)`, for each bin.
    sensitivity: Vec<Vec<f64>>,
    /// `attenuation_l(E)`, for each material.
    attenuation: Vec<Vec<f64>>,
    /// A factor on each energy bin's mean, for each column of the detector or for all.
    gains: Vec<f64>,
}

impl Scanner {
    /// A scanner whose bins start at the rising `thresholds`; the last has no upper end. It takes up to 256 bins and 6
    /// materials, and refuses materials that the bins cannot tell apart.
    pub fn new(
        spectrum: &Spectrum,
        response: &Response,
        thresholds: &[f64],
        materials: &[Material],
    ) -> Result<Self, Error> {
        Error::check_size("the number of thresholds", thresholds.len(), MAX_BINS)?;
        Error::check_size("the number of materials", materials.len(), MAX_MATERIALS.min(thresholds.len()))?;
        check_energies("the thresholds", thresholds)?;
        let mut sensitivity = vec![Vec::new(); thresholds.len()];
        let mut attenuation = vec![Vec::new(); materials.len()];
        for (&energy, &photons) in spectrum.energies().iter().zip(spectrum.photons()) {
            // A trace of photons matters to no count, but a negative line integral would blow it up.
            if photons * response.above(thresholds[0], energy)? <= 1e-10 * spectrum.total() {
                continue;
            }
            let mut higher = 0.0;
            for (bin, &threshold) in sensitivity.iter_mut().zip(thresholds).rev() {
                let above = response.above(threshold, energy)?;
                bin.push(photons * (above - higher).max(0.0));
                higher = above;
            }
            for (values, material) in attenuation.iter_mut().zip(materials) {
                values.push(material.attenuation(energy)?);
            }
        }
        for (bin, &threshold) in sensitivity.iter().zip(thresholds) {
            let lit = bin.iter().sum::<f64>() > 1e-10 * spectrum.total();
            Error::require(lit, "each threshold", "the start of a bin that gets photons", threshold)?;
        }
        let scanner = Self { sensitivity, attenuation, gains: vec![1.0; thresholds.len()] };
        let mut air = Reading::new(&scanner);
        air.evaluate(0, &[0.0; MAX_MATERIALS]);
        air.invert_information().ok_or(Error::Unsupported("the energy bins cannot tell the materials apart"))?;
        Ok(scanner)
    }

    /// Scales the model so that with no object it gives these mean counts, `(energy bins, bins)`. That takes up a
    /// column's gain and the flux behind a bow-tie filter, but not the filter's hardening within an energy bin.
    pub fn with_flat<T: Real>(self, flat: &[T]) -> Result<Self, Error> {
        let columns = Self::rays_in("the flat field", flat, self.energy_bins())?;
        prox_core::Error::check_non_negative_entries("the flat field", flat)?;
        let air: Vec<f64> = self.sensitivity.iter().map(|bin| bin.iter().sum()).collect();
        let of_column =
            |column: usize| air.iter().enumerate().map(move |(b, air)| flat[b * columns + column].as_f64() / air);
        Ok(Self { gains: (0..columns).flat_map(of_column).collect(), ..self })
    }

    /// The number of energy bins.
    pub fn energy_bins(&self) -> usize {
        self.sensitivity.len()
    }

    /// The number of materials `L`.
    pub fn materials(&self) -> usize {
        self.attenuation.len()
    }

    /// The mean counts behind the materials' line integrals.
    pub fn mean_counts<T: Real>(&self, sinograms: &[T]) -> Result<Vec<T>, Error> {
        let means = self.for_each_ray(sinograms, self.energy_bins(), |reading, out| {
            out.copy_from_slice(&reading.means);
        })?;
        let means = to_planes(&means, self.energy_bins());
        linop::Error::check_finite("the mean counts", &means)?;
        Ok(means)
    }

    /// The inverse of the Fisher information at these line integrals: the least covariance of an unbiased estimate.
    pub fn covariance<T: Real>(&self, sinograms: &[T]) -> Result<Covariance, Error> {
        let blocks = self.for_each_ray(sinograms, self.materials().pow(2), |reading, out| {
            if reading.invert_information().is_some() {
                out.copy_from_slice(&reading.covariance);
            }
        })?;
        Covariance::new(self.materials(), blocks)
    }

    /// The `len` numbers that `job` makes of each ray's reading.
    fn for_each_ray<T: Real>(
        &self,
        sinograms: &[T],
        len: usize,
        job: impl Fn(&mut Reading<'_>, &mut [f64]) + Sync,
    ) -> Result<Vec<f64>, Error> {
        let rays = Self::rays_in("the sinograms", sinograms, self.materials())?;
        linop::Error::check_finite("the sinograms", sinograms)?;
        self.check_columns(rays, true)?;
        let mut results = vec![0.0; rays * len];
        let one = |reading: &mut Reading<'_>, (ray, out)| {
            reading
                .evaluate(ray, &std::array::from_fn(|l| sinograms.get(l * rays + ray).map_or(0.0, |a: &T| a.as_f64())));
            job(reading, out);
        };
        results.par_chunks_mut(len).enumerate().for_each_init(|| Reading::new(self), one);
        Ok(results)
    }

    /// The length of each of the `planes` that make up `values`.
    pub(super) fn rays_in<T>(name: &'static str, values: &[T], planes: usize) -> Result<usize, Error> {
        linop::Error::check_len(name, values.len().max(1).next_multiple_of(planes), values.len())?;
        Ok(values.len() / planes)
    }

    /// Refuses a number of rays that is not one view of the flat field, or if allowed, several.
    pub(super) fn check_columns(&self, rays: usize, several: bool) -> Result<(), Error> {
        let columns = self.gains.len() / self.energy_bins();
        let fits = columns == 1 || rays == columns || several && rays.is_multiple_of(columns);
        Error::require(fits, "the number of bins in the flat field", "that of a view", columns as f64)
    }
}

/// From `(rays, planes)` to `(planes, rays)`.
pub(super) fn to_planes<T: Real>(values: &[f64], planes: usize) -> Vec<T> {
    (0..planes).flat_map(|plane| values[plane..].iter().step_by(planes)).map(|&value| T::of(value)).collect()
}

/// The line integrals of one ray. Entries past the last material are zero.
pub(super) type Integrals = [f64; MAX_MATERIALS];

/// What the model says about one ray, with the room to work it out.
pub(super) struct Reading<'a> {
    scanner: &'a Scanner,
    transmitted: Vec<f64>,
    weighted: Vec<f64>,
    factors: Factors,
    information: Vec<f64>,
    pub(super) means: Vec<f64>,
    /// `-d log m_b / d a_l` for each bin: the mean attenuation of its photons.
    pub(super) slopes: Vec<Integrals>,
    pub(super) covariance: Vec<f64>,
}

impl<'a> Reading<'a> {
    pub(super) fn new(scanner: &'a Scanner) -> Self {
        let (energies, bins, materials) = (scanner.attenuation[0].len(), scanner.energy_bins(), scanner.materials());
        Self {
            scanner,
            transmitted: vec![0.0; energies],
            weighted: vec![0.0; energies],
            factors: Factors::new(materials),
            information: vec![0.0; materials * materials],
            means: vec![0.0; bins],
            slopes: vec![Integrals::default(); bins],
            covariance: vec![0.0; materials * materials],
        }
    }

    /// Sets the means and the slopes.
    pub(super) fn evaluate(&mut self, ray: usize, integrals: &Integrals) {
        let Scanner { sensitivity, attenuation, gains } = self.scanner;
        self.transmitted.fill(0.0);
        attenuation.iter().zip(integrals).for_each(|(values, &a)| vector::axpy(&mut self.transmitted, -a, values));
        self.transmitted.iter_mut().for_each(|exponent| *exponent = exponent.exp());
        let gains = &gains[ray * sensitivity.len() % gains.len()..];
        for (b, bin) in sensitivity.iter().enumerate() {
            self.means[b] = vector::dot(bin, &self.transmitted);
        }
        for (l, values) in attenuation.iter().enumerate() {
            vector::update(&mut self.weighted, [values, &self.transmitted], |_, [mu, t]| mu * t);
            for (b, bin) in sensitivity.iter().enumerate() {
                self.slopes[b][l] = vector::ratio(vector::dot(bin, &self.weighted), self.means[b]);
            }
        }
        self.means.iter_mut().zip(gains).for_each(|(mean, gain)| *mean *= gain);
    }

    /// Sets the covariance to the inverse of the Fisher information `sum_b m_b slopes_b slopes_b^T`, if it has one.
    pub(super) fn invert_information(&mut self) -> Option<()> {
        let side = self.scanner.materials();
        for (i, j) in (0..side).flat_map(|i| (0..=i).map(move |j| (i, j))) {
            let entry = self.means.iter().zip(&self.slopes).map(|(mean, slope)| mean * slope[i] * slope[j]).sum();
            (self.information[i * side + j], self.information[j * side + i]) = (entry, entry);
        }
        self.factors.invert(&self.information, &mut self.covariance)
    }

    /// Whether rounding has left the covariance fit for a [`Covariance`].
    pub(super) fn covariance_is_definite(&mut self) -> bool {
        self.factors.with(&self.covariance, |_| ()).is_some()
    }
}
