//! The choice of `alpha` from the data: the least estimated error of prediction.

use std::collections::BTreeMap;
use std::ops::ControlFlow;

use linop::{LinearOperator, Real, precompiled};
use splitting::{Driver, Iteration, Status, Stop};

use super::{Noise, Restoration};
use crate::statistics::{blocks, clipped_variance};
use crate::{Error, Mask, Solver};

/// The search leaves its first guess by at most this many rungs.
const MOST_RUNGS: i32 = 10;
/// The most iterations of one trial.
const TRIAL_ITERATIONS: usize = 400;
/// The probe of the divergence, in standard deviations of the noise.
const PROBE: f64 = 0.3;
/// A model that cannot bring its mean squared residual under this many noise variances does not fit the data.
const MISFIT: f64 = 3.0;

/// How an `alpha` was judged.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum AlphaRule {
    /// Stein's unbiased estimate of `|K (u - truth)|^2`, with the divergence from one random probe.
    Sure,
    /// The error at known pixels that were held out of the fit.
    CrossValidation,
    /// The noise level alone, because no `alpha` explains the data down to it. The PSF is then not quite the true one.
    NoiseLevel,
}

/// The result of [`Restoration::suggest_alpha`].
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct AlphaChoice {
    /// The weight of the regulariser.
    pub alpha: f64,
    /// The rule that chose it.
    pub rule: AlphaRule,
    /// The number of values that were tried.
    pub trials: usize,
}

type Observer<'a> = dyn FnMut(f64) -> ControlFlow<()> + 'a;

impl<T: Real> Restoration<T> {
    /// The standard deviation of the noise; for Poisson noise, that at the mean intensity.
    ///
    /// It is the spread of the finest diagonal Haar details, without those beyond three times that spread. Fine texture
    /// makes it too high, and noise that is correlated between neighbours too low. It does not see rare impulses.
    pub fn noise_level(&self) -> Result<f64, Error> {
        type Estimate<T> = fn(&Restoration<T>) -> Result<f64, Error>;
        precompiled!(noise_level::<T> as Estimate)(self)
    }

    /// Chooses `alpha`: by [`AlphaRule::Sure`], or with a mask or impulse noise by [`AlphaRule::CrossValidation`].
    /// If the blur does not fit the data, it falls back on [`AlphaRule::NoiseLevel`].
    ///
    /// It walks downhill on a geometric ladder of values, solves the problem roughly twice for each, and ends with a
    /// parabola through the best three. The same data give the same choice. `observer` is called after each iteration
    /// with the value on trial, and `Break` ends the search with [`Error::Interrupted`].
    pub fn suggest_alpha(&self, mut observer: impl FnMut(f64) -> ControlFlow<()>) -> Result<AlphaChoice, Error> {
        type Choose<T> = fn(&Restoration<T>, &mut Observer<'_>) -> Result<AlphaChoice, Error>;
        precompiled!(choose::<T> as Choose)(self, &mut observer)
    }

    /// `K u` for the `u` at which `stop` ends, and the iterations taken.
    fn predict(
        &self,
        alpha: f64,
        stop: &dyn Fn(&Solver<T>) -> Stop,
        observer: &mut Observer<'_>,
    ) -> Result<(Vec<T>, usize), Error> {
        let mut solver = self.solver(alpha)?;
        let stop = stop(&solver);
        let outcome = Driver::new(&mut solver, &stop).observe(|_, _| observer(alpha)).run();
        if outcome.status == Status::Interrupted {
            return Err(Error::Interrupted);
        }
        let u = solver.solution();
        linop::Error::check_finite("the result of a trial", u)?;
        Ok((self.blur.as_ref().map_or_else(|| Ok(u.to_vec()), |blur| blur.try_apply(u))?, outcome.progress.iterations))
    }
}

fn noise_level<T: Real>(problem: &Restoration<T>) -> Result<f64, Error> {
    let blocks = blocks(&problem.grid, &problem.checked_data()?, problem.mask.as_ref());
    let variance = if problem.noise == Noise::Poisson {
        // Given the sum of its counts, a block's detail has a variance in proportion to that sum.
        let lit: Vec<f64> =
            blocks.iter().filter(|block| block[0] > 0.0).map(|[mean, detail]| detail * detail / mean).collect();
        let gain = if lit.is_empty() && !blocks.is_empty() { Some(0.0) } else { clipped_variance(&lit) };
        gain.map(|gain| gain * problem.spread()[0])
    } else {
        // Where the image is saturated or padded, it is exactly flat and says nothing about the noise.
        let mut squares: Vec<f64> = blocks.iter().map(|[_, detail]| detail * detail).collect();
        if squares.iter().filter(|&&square| square > 0.0).count() > squares.len() / 4 {
            squares.retain(|&square| square > 0.0);
        }
        clipped_variance(&squares)
    };
    variance.map(f64::sqrt).ok_or(Error::TooFewPixels("the noise level"))
}

fn choose<T: Real>(problem: &Restoration<T>, observer: &mut Observer<'_>) -> Result<AlphaChoice, Error> {
    let data = problem.checked_data()?;
    let [mean, contrast] = problem.spread();
    let size = Some(mean.hypot(contrast)).filter(|&size| size > 0.0).unwrap_or(1.0);
    let validate = problem.mask.is_some() || problem.noise == Noise::Impulse;
    let level = match problem.noise_level() {
        Err(Error::TooFewPixels(_)) if validate => 0.1 * contrast,
        level => level?,
    };
    let level = level.max(1e-3 * contrast).max(1e-5 * size);
    // A blur hides most of the noise from the regulariser.
    let passed = problem.blur.as_ref().map_or(1.0, |blur| linop::vector::norm(blur.psf()).clamp(0.02, 1.0));
    let (guess, rung) = match problem.noise {
        Noise::Gaussian => (0.7 * level * passed, 2.0),
        Noise::Poisson => (0.7 * level * passed / mean.max(1e-6 * size), 2.0),
        Noise::Impulse if problem.blur.is_some() => (0.5 * passed, 2.0),
        Noise::Impulse => (0.6, 1.25),
    };
    let tolerance = (0.2 * level / size).clamp(1e-3, 0.015);
    let stop = |solver: &Solver<T>| solver.stop(tolerance).max_iterations(TRIAL_ITERATIONS);
    let mut random = fastrand::Rng::with_seed(1);

    if validate {
        let folds = folds(problem, &mut random)?;
        let (alpha, trials) = descend(guess, rung, |alpha| {
            let mut error = 0.0;
            for fold in &folds {
                let (prediction, _) = fold.predict(alpha, &stop, observer)?;
                let held_out = (0..data.len()).filter(|&i| problem.is_known(i) && !fold.is_known(i));
                let misses = held_out.map(|i| (prediction[i] - data[i]).abs().as_f64());
                error +=
                    misses.map(|miss| if problem.noise == Noise::Impulse { miss } else { miss * miss }).sum::<f64>();
            }
            Ok(error)
        })?;
        return Ok(AlphaChoice { alpha, rule: AlphaRule::CrossValidation, trials });
    }

    if problem.blur.is_some() {
        // The residual settles long before the image does.
        let mut misfits = |alpha: f64| {
            let (fit, _) = problem.predict(alpha, &|solver| stop(solver).max_iterations(40), observer)?;
            Ok::<_, Error>(linop::vector::distance(&fit, &data).powi(2) > MISFIT * level * level * data.len() as f64)
        };
        // The estimated risk would fall for ever, as the image takes up the error of the model.
        if misfits(guess)? && misfits(guess / 16.0)? {
            return Ok(AlphaChoice { alpha: guess, rule: AlphaRule::NoiseLevel, trials: 2 });
        }
    }
    let nudge = |&f: &T| {
        let deviation =
            if problem.noise == Noise::Poisson { level * (f.as_f64() / mean).max(0.0).sqrt() } else { level };
        let most = if problem.noise == Noise::Poisson { f.as_f64() } else { f64::INFINITY };
        let step = (PROBE * deviation).min(most);
        let step = if random.bool() { step } else { -step };
        (f + T::of(step), if step == 0.0 { T::ZERO } else { T::of(deviation * deviation / step) })
    };
    let (nudged, weights): (Vec<T>, Vec<T>) = data.iter().map(nudge).unzip();
    let probe = problem.with_data(nudged);
    let (alpha, trials) = descend(guess, rung, |alpha| {
        let (fit, iterations) = problem.predict(alpha, &stop, observer)?;
        let (moved, _) = probe.predict(alpha, &|_| Stop::after(iterations), observer)?;
        Ok(linop::vector::sum([&data, &fit, &moved, &weights], |[f, fit, moved, weight]| {
            (fit - f).as_f64().powi(2) + 2.0 * weight.as_f64() * (moved - fit).as_f64()
        }))
    })?;
    Ok(AlphaChoice { alpha, rule: AlphaRule::Sure, trials })
}

/// Copies of the problem that each lack another tenth of the known pixels. Small images get more of them.
fn folds<T: Real>(problem: &Restoration<T>, random: &mut fastrand::Rng) -> Result<Vec<Restoration<T>>, Error> {
    let mut known: Vec<usize> = (0..problem.data.len()).filter(|&i| problem.is_known(i)).collect();
    if known.len() < 10 {
        return Err(Error::TooFewPixels("alpha"));
    }
    random.shuffle(&mut known);
    let tenth = known.len() / 10;
    let fold = |held_out: &[usize]| {
        let mut kept: Vec<bool> = (0..problem.data.len()).map(|i| problem.is_known(i)).collect();
        held_out.iter().for_each(|&i| kept[i] = false);
        Ok(problem.clone().masked(Mask::new(kept)?))
    };
    known.chunks_exact(tenth).take(5000usize.div_ceil(tenth).min(5)).map(fold).collect()
}

/// A local minimiser of `risk` near the values `guess * rung^k`, and the number of evaluations.
fn descend(guess: f64, rung: f64, mut risk: impl FnMut(f64) -> Result<f64, Error>) -> Result<(f64, usize), Error> {
    let (mut risks, mut best) = (BTreeMap::new(), 0);
    loop {
        let mut around = [0.0; 3];
        for (k, value) in (best - 1..).zip(&mut around) {
            *value = match risks.get(&k) {
                Some(&known) => known,
                None => risk(guess * rung.powi(k))?,
            };
            risks.insert(k, *value);
        }
        let [below, here, above] = around;
        if below.min(above) < here && best.abs() < MOST_RUNGS {
            best += if below < above { -1 } else { 1 };
            continue;
        }
        let bend = below - 2.0 * here + above;
        let shift = if bend > 0.0 { ((below - above) / (2.0 * bend)).clamp(-1.0, 1.0) } else { 0.0 };
        return Ok((guess * rung.powf(f64::from(best) + shift), risks.len()));
    }
}
