//! What the tests bound on a few cases and the `study` example tabulates on many.

use std::ops::ControlFlow;

use imaging::splitting::linop::vector;
use imaging::splitting::{Iteration, Status, Stop};
use imaging::{Noise, Regularizer, Restoration};

use crate::simulation::{Damage, Phantom, degrade};

/// A level of noise, and an `alpha` that suits it.
pub fn typical(damage: Damage, noise: Noise) -> (f64, f64) {
    match (noise, matches!(damage, Damage::Blur | Damage::Shake)) {
        (Noise::Gaussian, false) => (0.1, 0.1),
        (Noise::Gaussian, true) => (0.02, 0.003),
        (Noise::Poisson, false) => (0.15, 0.25),
        (Noise::Poisson, true) => (0.05, 0.015),
        (_, false) => (0.2, 0.7),
        (_, true) => (0.2, 0.1),
    }
}

/// How much larger the error is with the chosen `alpha` than with the best on a fine ladder, as a share of the latter.
pub fn excess_error(problem: &Restoration<f32>, truth: &[f32]) -> f64 {
    let error = |alpha: f64| {
        let mut solver = problem.solver(alpha).unwrap();
        let _ = solver.run(&solver.stop(0.003).max_iterations(1000));
        vector::distance(solver.solution(), truth)
    };
    let alpha = problem.suggest_alpha(|_| ControlFlow::Continue(())).unwrap().alpha;
    let chosen = error(alpha);
    let mut least = chosen;
    for direction in [-1.0, 1.0] {
        // The rungs widen away from the choice, up to a factor of 100.
        for rung in 1..=10 {
            let next = error(alpha * (direction * (0.06 + 0.04 * f64::from(rung)) * f64::from(rung)).exp());
            least = least.min(next);
            if next > 1.15 * least.max(chosen) {
                break;
            }
        }
    }
    chosen / least - 1.0
}

/// The iterations and the relative distance to the minimiser of runs in `f32` that aim for 0.5%: the most over the
/// `units` of intensity. The minimiser is a run in `f64` that aims for 0.005%.
pub fn stopping_error(
    phantom: Phantom,
    side: usize,
    (damage, noise, regularizer): (Damage, Noise, Regularizer),
    level: f64,
    alpha: f64,
    units: &[f64],
) -> (usize, f64) {
    let exact = degrade(&phantom.image::<f64>(side), damage, noise, level, 1.0).with_regularizer(regularizer);
    let mut reference = exact.solver(alpha).unwrap();
    let _ = reference.run(&Stop::after(20_000).distance(5e-5));
    units.iter().fold((0, 0.0), |(most, worst), &unit| {
        let regularizer = if let Regularizer::Huber { knee } = regularizer {
            Regularizer::Huber { knee: knee * unit }
        } else {
            regularizer
        };
        let problem = degrade(&phantom.image::<f32>(side), damage, noise, level, unit).with_regularizer(regularizer);
        let mut solver = problem.solver(if noise == Noise::Gaussian { alpha * unit } else { alpha }).unwrap();
        let outcome = solver.run(&solver.stop(0.005));
        assert_eq!(outcome.status, Status::Converged);
        let image: Vec<f64> = solver.solution().iter().map(|&u| f64::from(u) / unit).collect();
        (outcome.progress.iterations.max(most), vector::relative_distance(&image, reference.solution()).max(worst))
    })
}
