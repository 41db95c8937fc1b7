//! Refining alpha by cross-validation. With little noise, the best alpha depends on the object and on how well
//! the pixels can model it, which no measure of the noise can tell.

use std::collections::BTreeMap;

use linop::{Real, vector};

use crate::alpha::Guess;
use crate::fbp::{Filter, Ramp};
use crate::{Error, System};

/// One view in this many is held out.
const FOLD: usize = 8;
/// Above this roughness the held-out views are too noisy to improve on the guess.
const ROUGHEST: f64 = 1.5;
/// How often the guess may be halved, and doubled.
const REACH: [i32; 2] = [3, 4];

/// The largest alpha that predicts the held-out views about as well as the best.
///
/// `residuals(alpha, kept)` fits the rays where `kept` is 1, and returns the residuals of all rays, scaled so
/// that noise gives them the variance `guess.dispersion`.
pub(crate) fn refine<T: Real>(
    system: &System<T>,
    guess: Guess,
    residuals: impl Fn(f64, &[T]) -> Result<Vec<T>, Error>,
) -> Result<f64, Error> {
    let bins = system.bins();
    if guess.alpha == 0.0 || guess.roughness > ROUGHEST || system.rays() < 2 * FOLD * bins {
        return Ok(guess.alpha);
    }
    let held_out = |view: usize| view % FOLD == FOLD / 2;
    let kept: Vec<T> = (0..system.rays()).map(|ray| T::from(!held_out(ray / bins))).collect();
    let ramp = Ramp::new(Filter::Ramp, 1.0, bins, [0, 0]);
    // Weighted by the ramp filter, a sinogram's squared length is that of its image.
    let loss = |residuals: &[T]| {
        let unseen: Vec<T> =
            residuals.chunks(bins).enumerate().filter(|row| held_out(row.0)).flat_map(|row| row.1).copied().collect();
        let mut loss = 0.0;
        ramp.with_filtered(&unseen, &vec![T::ONE; unseen.len() / bins], |filtered| {
            loss = vector::dot(filtered, &unseen)
        });
        loss
    };
    let trial = |doublings: i32| Ok::<_, Error>(loss(&residuals(guess.alpha * 2f64.powi(doublings), &kept)?));

    let first = residuals(guess.alpha, &kept)?;
    // A misfit beyond the noise is an error of the model. Neighbouring views share it, so fitting it looks like a gain.
    let misfit = vector::sum([&first, &kept], |[r, kept]| (kept * r).as_f64().powi(2)) / vector::dot(&kept, &kept);
    let slack = 1.0 + (0.03 + 0.3 * (misfit / guess.dispersion - 1.0)).clamp(0.03, 0.2);
    let mut losses = BTreeMap::from([(0, loss(&first))]);
    let least = |losses: &BTreeMap<i32, f64>| losses.values().copied().fold(f64::INFINITY, f64::min);
    for doublings in 1..=REACH[1] {
        losses.insert(doublings, trial(doublings)?);
        if losses[&doublings] > slack * least(&losses) {
            break;
        }
    }
    for doublings in (-REACH[0]..0).rev() {
        if slack * losses[&(doublings + 1)] >= losses[&(doublings + 2)] {
            break;
        }
        losses.insert(doublings, trial(doublings)?);
    }
    let limit = slack * least(&losses);
    let (&doublings, &within) = losses.iter().rfind(|(_, loss)| **loss <= limit).unwrap_or((&0, &limit));
    let further = losses.get(&(doublings + 1)).map_or(0.0, |beyond| (limit - within) / (beyond - within));
    Ok(guess.alpha * 2f64.powf(f64::from(doublings) + if further.is_finite() { further } else { 0.0 }))
}
