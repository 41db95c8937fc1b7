//! Choosing alpha: TV must just outweigh the force with which noise pulls on a pixel.

use linop::{LinearOperator, Real, vector};

use crate::raw::median;
use crate::{Error, System};

/// The side of the blocks in which the noise is measured. Edges spoil some blocks, and the median ignores those.
const BLOCK: usize = 8;

/// The `phi` for which the noise in `values` has the variance `phi * variance(ray)`.
/// Rays whose variance is not finite are left out.
fn dispersion<T: Real>(values: &[T], bins: usize, variance: impl Fn(usize) -> f64) -> f64 {
    let views = values.len() / bins;
    // Second differences along both axes remove the object. Skipping a bin gets past the blur of a detector.
    let across: &[(usize, f64)] = if views >= 3 { &[(0, 1.0), (1, -2.0), (2, 1.0)] } else { &[(0, 1.0)] };
    let along: &[(usize, f64)] = if bins >= 5 { &[(0, 1.0), (2, -2.0), (4, 1.0)] } else { &[(0, 1.0)] };
    let [views, inner_bins] = [(views, across), (bins, along)].map(|(len, taps)| len - taps[taps.len() - 1].0);
    let mut ratios = Vec::new();
    // Some thousands of blocks are plenty.
    let skip = 1 + values.len() / (BLOCK * BLOCK * 2000);
    for (top, left) in
        (0..views).step_by(BLOCK * skip).flat_map(|top| (0..inner_bins).step_by(BLOCK).map(move |left| (top, left)))
    {
        let (mut seen, mut expected) = (0.0, 0.0);
        for ray in (top..views.min(top + BLOCK))
            .flat_map(|view| view * bins + left..view * bins + inner_bins.min(left + BLOCK))
        {
            let taps = || across.iter().flat_map(|(i, a)| along.iter().map(move |(j, b)| (ray + i * bins + j, a * b)));
            let spread: f64 = taps().map(|(ray, weight)| weight * weight * variance(ray)).sum();
            if spread.is_finite() {
                seen += taps().map(|(ray, weight)| weight * values[ray].as_f64()).sum::<f64>().powi(2);
                expected += spread;
            }
        }
        if seen > 0.0 && expected > 0.0 {
            ratios.push(seen / expected);
        }
    }
    median(ratios)
}

/// The root mean square of `K^T (amplitudes * random signs)`.
pub(crate) fn backprojected_noise<T: Real>(
    system: &System<T>,
    amplitudes: impl Iterator<Item = T>,
) -> Result<f64, Error> {
    let mut random = fastrand::Rng::with_seed(0);
    let noise: Vec<T> = amplitudes.map(|amplitude| if random.bool() { amplitude } else { -amplitude }).collect();
    let image = system.metered().try_adjoint(&noise)?;
    Ok(vector::norm(&image) / (image.len() as f64).sqrt())
}

/// Alpha from the noise alone.
#[derive(Default)]
pub(crate) struct Guess {
    pub(crate) alpha: f64,
    /// The variance of the noise over what the model expects.
    pub(crate) dispersion: f64,
    pub(crate) roughness: f64,
}

/// The noise of a filtered backprojection relative to the image, from that of a typical ray relative to its value.
fn roughness<T: Real>(system: &System<T>, noise: f64) -> f64 {
    let side = system.grid().shape().last().map_or(1.0, |&side| side as f64);
    let slices = system.grid().pixels() as f64 / (side * side);
    noise * side / (system.rays() as f64 / slices / side).max(1.0).sqrt()
}

fn guess<T: Real>(system: &System<T>, dispersion: f64, pull: f64, noise: f64) -> Guess {
    if pull == 0.0 {
        return Guess::default();
    }
    Guess { alpha: rule(system, pull, noise), dispersion, roughness: roughness(system, noise) }
}

/// `pull` is the standard deviation of the data term's gradient at a pixel, and `noise` that of a typical ray
/// over its value.
pub(crate) fn rule<T: Real>(system: &System<T>, pull: f64, noise: f64) -> f64 {
    // Noisier data resolve only larger regions, and the pull on a region grows faster than its perimeter.
    1.5 * pull * roughness(system, noise).powf(0.13)
}

pub(crate) fn for_counts<T: Real>(
    system: &System<T>,
    [counts, factors, background]: [&[T]; 3],
) -> Result<Guess, Error> {
    let live = |ray: usize| factors[ray] > T::ZERO;
    let phi = dispersion(counts, system.bins(), |ray| if live(ray) { counts[ray].as_f64() } else { f64::NAN });
    // The means of rays through the activity. A neighbour's counts weigh each ray, since its own would bias the mean.
    let pairs = || (1..counts.len()).filter(|&ray| live(ray) && live(ray - 1));
    let through_activity = |values: &[T]| {
        let weighted = |of: &dyn Fn(usize) -> f64| {
            pairs().map(|ray| (counts[ray - 1] - background[ray - 1]).as_f64() * of(ray)).sum::<f64>()
        };
        weighted(&|ray| values[ray].as_f64()) / weighted(&|_| 1.0)
    };
    let overall = vector::sum([counts], |[f]| f.as_f64()) / counts.len() as f64;
    let mean = through_activity(counts).max(overall);
    let signal = (mean - through_activity(background)).max(0.05 * mean);
    let pull = vector::ratio(phi, mean).sqrt() * backprojected_noise(system, factors.iter().copied())?;
    Ok(guess(system, phi, pull, vector::ratio((phi * mean).sqrt(), signal)))
}

pub(crate) fn for_line_integrals<T: Real>(system: &System<T>, sinogram: &[T], weights: &[T]) -> Result<Guess, Error> {
    let phi = dispersion(sinogram, system.bins(), |ray| 1.0 / weights[ray].as_f64());
    // The means of rays through the object.
    let mass = vector::sum([sinogram], |[p]| p.abs().as_f64());
    let [weight, signal] = [weights, sinogram]
        .map(|values| vector::ratio(vector::sum([sinogram, values], |[p, v]| (p.as_f64() * v.as_f64()).abs()), mass));
    let pull = (phi * weight).sqrt() * backprojected_noise(system, weights.iter().map(|&w| T::from(w > T::ZERO)))?;
    Ok(guess(system, phi, pull, (phi / weight).sqrt() / signal))
}
