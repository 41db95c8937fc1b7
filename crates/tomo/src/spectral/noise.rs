//! Simulated measurements. Equal seeds give equal results.

use linop::Real;
use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus as Random;
use rand_distr::{Distribution, Poisson, StandardNormal};

use super::covariance::Factors;
use super::{Covariance, MAX_MATERIALS, Scanner};
use crate::Error;

impl Scanner {
    /// Poisson counts behind the materials' line integrals.
    pub fn simulate_counts<T: Real>(&self, sinograms: &[T], seed: u64) -> Result<Vec<T>, Error> {
        let (mut counts, mut random) = (self.mean_counts(sinograms)?, Random::seed_from_u64(seed));
        for count in &mut counts {
            // The only means that are refused are zero, and ones so large that they have no noise to speak of.
            *count = Poisson::new(count.as_f64()).map_or(*count, |poisson| T::of(poisson.sample(&mut random)));
        }
        Ok(counts)
    }
}

impl Covariance {
    /// Sinograms drawn from the Gaussian with this covariance around `mean`, as in the paper's study.
    pub fn sample<T: Real>(&self, mean: &[T], seed: u64) -> Result<Vec<T>, Error> {
        let (materials, rays) = (self.materials(), self.rays());
        linop::Error::check_vector("the sinograms", materials * rays, mean)?;
        let (mut drawn, mut random, mut factors) =
            (mean.to_vec(), Random::seed_from_u64(seed), Factors::new(materials));
        for ray in 0..rays {
            let mut white = [0.0; MAX_MATERIALS];
            white[..materials].fill_with(|| StandardNormal.sample(&mut random));
            factors.with(self.block(ray), |factor| {
                for l in 0..materials {
                    let noise: f64 = (0..=l).map(|k| factor.l_dirty()[(l, k)] * white[k]).sum();
                    drawn[l * rays + ray] = T::of(mean[l * rays + ray].as_f64() + noise);
                }
            });
        }
        Ok(drawn)
    }
}
