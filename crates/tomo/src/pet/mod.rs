mod method;
mod methods;

use imaging::{Regularizer, TotalVariation};
use linop::{LinearOperator, Real, vector};
use prox_core::{KullbackLeibler, Value};

pub use self::method::{Method, Tuning};
use crate::solver::{Algorithm, Engine, Solver};
use crate::subsets::Problem;
use crate::system::{Metered, gather};
use crate::{Error, System, alpha, validation};

/// Emission tomography: minimise `sum(m - f log m) + alpha TV(u)` over `u >= 0`, with `m = factors K u + background`.
///
/// Counts on a ray that can have none are left out: see [`unexplained_rays`](Self::unexplained_rays).
#[derive(Clone)]
pub struct Pet<T> {
    system: System<T>,
    data: Counts<T>,
    /// `K 1`.
    lengths: Vec<T>,
}

#[derive(Clone)]
struct Counts<T> {
    counts: Vec<T>,
    factors: Vec<T>,
    background: Vec<T>,
}

impl<T: Real> Counts<T> {
    fn likelihood(self) -> Result<KullbackLeibler<T>, Error> {
        Ok(KullbackLeibler::new(self.counts)?.with_factors(self.factors)?.with_background(self.background)?)
    }

    fn on_rays(&self, rays: &[usize]) -> Self {
        let [counts, factors, background] =
            [&self.counts, &self.factors, &self.background].map(|all| gather(all, rays));
        Self { counts, factors, background }
    }

    /// The same problem for the image `u / unit`.
    fn in_unit(mut self, unit: f64) -> Self {
        for values in [&mut self.counts, &mut self.background] {
            vector::update(values, [], move |value, []| T::of(value.as_f64() / unit));
        }
        self
    }
}

/// What every method needs before it starts.
struct Setup<T> {
    operator: Metered<T>,
    /// With no counts and no factor on the rays that cannot see the image.
    data: Counts<T>,
    /// `K^T factors`.
    sensitivity: Vec<T>,
    /// The value of the flat image that explains the counts above the background; 0 if there are none at all.
    level: f64,
}

impl<T: Real> Pet<T> {
    /// The model of `counts`, which need not be whole numbers, with factors of 1 and no background.
    pub fn new(system: &System<T>, counts: Vec<T>) -> Result<Self, Error> {
        if system.geometry().is_some_and(crate::Geometry::is_fan) {
            return Err(Error::Unsupported(
                "PET needs parallel beams or a matrix: the fan projector has negative weights",
            ));
        }
        let (counts, rays) = (system.checked_weights("the counts", counts)?, system.rays());
        let lengths = system.metered().try_apply(&vec![T::ONE; system.grid().pixels()])?;
        prox_core::Error::check_non_negative_entries("the system's row sums", &lengths)?;
        let data = Counts { counts, factors: vec![T::ONE; rays], background: vec![T::ZERO; rays] };
        Ok(Self { system: system.clone(), data, lengths })
    }

    /// Sets each ray's attenuation and efficiency. A dead ray has 0.
    pub fn with_factors(mut self, factors: Vec<T>) -> Result<Self, Error> {
        self.data.factors = self.system.checked_weights("the factors", factors)?;
        Ok(self)
    }

    /// Sets each ray's expected scatter and randoms.
    pub fn with_background(mut self, background: Vec<T>) -> Result<Self, Error> {
        self.data.background = self.system.checked_weights("the background", background)?;
        Ok(self)
    }

    /// The number of rays with counts that no image can explain: they have no background, and are dead or miss the image.
    pub fn unexplained_rays(&self) -> usize {
        let seen = self.seen();
        self.data.counts.iter().zip(&seen.counts).filter(|(given, used)| given != used).count()
    }

    fn seen(&self) -> Counts<T> {
        // A ray that grazes a corner by less than rounding is as good as one that misses.
        let shortest = T::of(1e-6) * self.lengths.iter().fold(T::ZERO, |most, &length| most.at_least(length));
        let Counts { mut counts, mut factors, background } = self.data.clone();
        vector::update(
            &mut factors,
            [&self.lengths],
            move |factor, [length]| if length > shortest { factor } else { T::ZERO },
        );
        vector::update(&mut counts, [&factors, &background], |f, [c, b]| if c + b > T::ZERO { f } else { T::ZERO });
        Counts { counts, factors, background }
    }

    fn setup(&self) -> Result<Setup<T>, Error> {
        let (operator, data) = (self.system.metered(), self.seen());
        // The lengths were projected when the model was made.
        operator.count_earlier_pass();
        let sensitivity = operator.try_adjoint(&data.factors)?;
        let seen = |values: &[T]| {
            vector::sum([values, &data.factors], |[value, c]| if c > T::ZERO { value.as_f64() } else { 0.0 })
        };
        let mut sums = [seen(&data.counts), seen(&data.background), vector::dot(&data.factors, &self.lengths)];
        self.system.grid().sum_across(&mut sums);
        let [counts, background, exposure] = sums;
        if exposure == 0.0 {
            return Err(Error::Unsupported("no live ray meets the image: check the center, the sizes and the factors"));
        }
        let level = (counts - background).max(0.05 * counts) / exposure;
        let in_range = level == 0.0 || (T::of(level * 1e-4) >= T::MIN_POSITIVE && T::of(level * 1e6).is_finite());
        Error::require(in_range, "the mean of the image", "well within the range of the number type", level)?;
        Ok(Setup { operator, data, sensitivity, level })
    }

    /// Wraps an algorithm whose image is in `unit`.
    fn finish(&self, algorithm: Algorithm<T>, unit: f64, alpha: f64, operator: Metered<T>) -> Result<Solver<T>, Error> {
        let (tv, data, meter) = (TotalVariation::new(self.system.grid(), alpha)?, self.seen(), operator.clone());
        let (counts, likelihood) = (data.counts.clone(), data.likelihood()?);
        let objective = move |image: &[T]| {
            // The divergence differs from the likelihood by a constant.
            let constant: f64 = counts.iter().map(|f| f.as_f64()).filter(|&f| f > 0.0).map(|f| f - f * f.ln()).sum();
            operator.try_apply(image).map_or(f64::NAN, |mean| likelihood.value(&mean) + constant + tv.value(image))
        };
        Ok(Solver::new(Engine::Own(algorithm, Box::new(objective)), unit, self.system.grid(), meter))
    }

    /// The default solver: SAGA on subsets of the views in the EM metric, guarded, with every step chosen from the data.
    /// One step is one pass over the views.
    pub fn solver(&self, alpha: f64) -> Result<Solver<T>, Error> {
        prox_core::Error::check_non_negative("alpha", alpha)?;
        let Setup { operator, data, sensitivity, level } = self.setup()?;
        let unit = if level > 0.0 { level } else { 1.0 };
        let (weights, data) = (data.factors.clone(), data.in_unit(unit));
        let problem = Problem {
            system: self.system.clone(),
            operator: operator.clone(),
            data_term: Box::new(move |rays| Ok(Box::new(data.on_rays(rays).likelihood()?))),
            regularizer: Regularizer::Tv,
            alpha,
            non_negative: true,
            poisson: true,
            lengths: self.lengths.clone(),
            weights,
            sensitivity,
        };
        let start = vec![T::of(level / unit); self.system.grid().pixels()];
        self.finish(problem.solver(start)?, unit, alpha, operator)
    }

    /// A weight for TV from the data, by the rule in the [crate's docs](crate#choosing-alpha).
    pub fn suggest_alpha(&self) -> Result<f64, Error> {
        let Counts { counts, factors, background } = self.seen();
        let guess = alpha::for_counts(&self.system, [&counts, &factors, &background])?;
        let scale = T::of(self.system.grid().mean(&counts).sqrt().recip());
        validation::refine(&self.system, guess, |alpha, kept| {
            let mut part = self.clone();
            vector::update(&mut part.data.factors, [kept], |factor, [kept]| factor * kept);
            let mut residuals = part.solver(alpha)?.trial_projection()?;
            vector::update(&mut residuals, [&counts, &factors, &background], |fit, [f, c, b]| {
                scale * (c * fit + b - f)
            });
            Ok(residuals)
        })
    }
}
