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
/// How often the guess may be halved.
const HALVINGS: i32 = 3;
/// The weight of the squared distance from the usual answer, both in doublings of the guess.
const PRIOR: [f64; 2] = [0.01, 0.8];
/// The reward for a doubling, for each unit of loss beyond the noise's, and the most units that count.
const DISTRUST: [f64; 2] = [0.2, 1.5];

/// The loss on the held-out views after each number of doublings. Noise alone gives 1.
struct Losses(BTreeMap<i32, f64>);

impl Losses {
    fn least(&self) -> f64 {
        self.0.values().copied().fold(f64::INFINITY, f64::min)
    }

    /// Measured scans would take any number of doublings, and lose detail. More than two are allowed only as far as the
    /// error of the model exceeds the noise.
    fn most_doublings(&self) -> i32 {
        (self.least().sqrt().log2().round() as i32).clamp(2, 5)
    }

    /// The loss is often flat, so a prior breaks the tie. A loss that no alpha brings down to the noise's is an error
    /// of the model. Neighbouring views share that error, so fitting it looks like a gain and must be discouraged.
    fn score(&self, doublings: i32) -> Option<f64> {
        let (least, steps) = (self.least(), f64::from(doublings));
        let reward = DISTRUST[0] * (least - 1.0).clamp(0.0, DISTRUST[1]);
        Some(vector::ratio(*self.0.get(&doublings)?, least) + PRIOR[0] * (steps - PRIOR[1]).powi(2) - reward * steps)
    }

    fn best(&self) -> i32 {
        let scored = self.0.keys().filter_map(|&doublings| Some((self.score(doublings)?, doublings)));
        scored.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(0, |(_, doublings)| doublings)
    }

    /// The vertex of the parabola through the best score and its neighbours.
    fn refined_best(&self) -> f64 {
        let best = self.best();
        let shift = match [-1, 0, 1].map(|step| self.score(best + step)) {
            [Some(before), Some(at), Some(after)] => 0.5 * (before - after) / (before - 2.0 * at + after),
            _ => 0.0,
        };
        f64::from(best) + if shift.is_finite() { shift } else { 0.0 }
    }
}

/// The alpha that best predicts the held-out views.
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
    let loss = |doublings: i32| {
        let residuals = residuals(guess.alpha * 2f64.powi(doublings), &kept)?;
        let unseen: Vec<T> =
            residuals.chunks(bins).enumerate().filter(|row| held_out(row.0)).flat_map(|row| row.1).copied().collect();
        // Weighted by the ramp filter, a sinogram's squared length is that of its image. The filter's mean gain is 1/4.
        let mut loss = 0.0;
        ramp.with_filtered(&unseen, &vec![T::ONE; unseen.len() / bins], |filtered| {
            loss = vector::dot(filtered, &unseen)
        });
        Ok::<_, Error>(4.0 * loss / (unseen.len() as f64 * guess.dispersion))
    };
    let mut losses = Losses(BTreeMap::from([(0, loss(0)?), (1, loss(1)?)]));
    for doublings in (-HALVINGS..0).rev() {
        if losses.0[&(doublings + 1)] >= losses.0[&(doublings + 2)] {
            break;
        }
        losses.0.insert(doublings, loss(doublings)?);
    }
    for doublings in 2..=losses.most_doublings() {
        if losses.best() != doublings - 1 {
            break;
        }
        losses.0.insert(doublings, loss(doublings)?);
    }
    Ok(guess.alpha * losses.refined_best().exp2())
}
