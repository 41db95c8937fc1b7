use imaging::{Gradient, Grid};
use linop::{LinearOperator, Multiple, Real, vector};
use prox_core::{Accuracy, KullbackLeibler, L21Norm};
use splitting::Inexact;

use super::arrow_hurwicz::ArrowHurwicz;
use crate::pet::{Counts, Pet, Setup, Tuning};
use crate::system::Metered;
use crate::{Error, System};

pub(super) type Projection<T> = Multiple<Metered<T>>;

/// The model in the units that a method works in, with factors that are 1 on average.
pub(super) struct Scaled<T> {
    system: System<T>,
    meter: Metered<T>,
    length_unit: f64,
    data: Counts<T>,
    alpha: f64,
    /// `K^T factors`.
    pub(super) sensitivity: Vec<T>,
    /// The value of the flat start.
    pub(super) level: f64,
    /// What 1 is in the user's image.
    pub(super) image_unit: f64,
}

/// A subset of the views.
pub(super) struct Subset<T> {
    pub(super) likelihood: KullbackLeibler<T>,
    pub(super) k: Projection<T>,
    pub(super) factors: Vec<T>,
}

impl<T: Real> Scaled<T> {
    pub(super) fn new(pet: &Pet<T>, setup: Setup<T>, alpha: f64, units: Option<[f64; 2]>) -> Result<Self, Error> {
        let (Setup { operator, data, mut sensitivity, level, .. }, grid) = (setup, pet.system.grid());
        let plain_sensitivity = grid.mean(&pet.lengths) * pet.lengths.len() as f64 / grid.pixels() as f64;
        let mean_factor = grid.mean(&sensitivity) / plain_sensitivity;
        let [length_unit, count_unit] = units.unwrap_or([plain_sensitivity / 2.0, level * grid.mean(&sensitivity)]);
        let gain = mean_factor * length_unit;
        let (mut data, image_unit) = (data.in_unit(count_unit), count_unit / gain);
        vector::scale(&mut data.factors, T::of(1.0 / mean_factor));
        vector::scale(&mut sensitivity, T::of(1.0 / gain));
        let (system, alpha, level) = (pet.system.clone(), alpha / gain, level / image_unit);
        Ok(Self { system, meter: operator, length_unit, data, alpha, sensitivity, level, image_unit })
    }

    pub(super) fn grid(&self) -> &Grid {
        self.system.grid()
    }

    pub(super) fn start(&self) -> Vec<T> {
        vec![T::of(self.level); self.grid().pixels()]
    }

    pub(super) fn k(&self) -> Result<Projection<T>, Error> {
        Ok(Multiple::new(1.0 / self.length_unit, self.meter.clone())?)
    }

    pub(super) fn likelihood(&self) -> Result<KullbackLeibler<T>, Error> {
        self.data.clone().likelihood()
    }

    /// TV as a norm of the gradient.
    pub(super) fn split_tv(&self) -> Result<(L21Norm, Gradient), Error> {
        let gradient = Gradient::new(self.grid());
        Ok((L21Norm::new(self.alpha, gradient.components())?, gradient))
    }

    /// TV and the constraint, with an inner iteration for their prox.
    pub(super) fn tv_prox(&self, tuning: &Tuning) -> Result<Inexact<T, ArrowHurwicz>, Error> {
        let accuracy = Accuracy::new(tuning.delta.unwrap_or(1.0), tuning.inner_steps.unwrap_or(200));
        let decay = if tuning.falling || tuning.delta.is_none() { 1.0 } else { 0.0 };
        Ok(Inexact::new(ArrowHurwicz::new(self.grid(), self.alpha)?, accuracy).falling(decay))
    }

    pub(super) fn subsets(&self, tuning: &Tuning) -> Result<Vec<Subset<T>>, Error> {
        let count = tuning.subsets.unwrap_or(self.system.max_subsets().isqrt());
        let subset = |(rays, operator): (Vec<usize>, _)| {
            let (data, k) = (self.data.on_rays(&rays), Multiple::new(1.0 / self.length_unit, operator)?);
            Ok(Subset { factors: data.factors.clone(), likelihood: data.likelihood()?, k })
        };
        self.system.subsets(count, &self.meter)?.into_iter().map(subset).collect()
    }

    /// `|K|^2` by the power method, from above: `K^T K` has no negative entry, so it is at most `max (K^T K x) / x`.
    ///
    /// Every slice gives the same maxima, so processes that share a volume agree.
    pub(super) fn squared_norm(&self) -> Result<f64, Error> {
        let (k, mut x, mut bound) = (self.k()?, vec![T::ONE; self.grid().pixels()], f64::INFINITY);
        for _ in 0..30 {
            let next = k.try_adjoint(&k.try_apply(&x)?)?;
            let ratios = next.iter().zip(&x).filter(|(_, x)| **x > T::ZERO).map(|(&next, &x)| (next / x).as_f64());
            let previous = std::mem::replace(&mut bound, ratios.fold(0.0, f64::max));
            if bound > 0.9995 * previous {
                break;
            }
            x = next;
            vector::scale(&mut x, T::of(1.0 / bound));
        }
        Ok(bound)
    }
}
