//! The reconstructions, and the search for the alphas that match the variance.

use std::time::Instant;

use cpu_time::ProcessTime;
use serde::{Deserialize, Serialize};
use tomo::spectral::{Covariance, Spectral, Thorax};
use tomo::{Fbp, Filter, Iteration, Status, Stop};

use super::{Scan, measure};
use crate::{Error, Folder};

/// Rises when a change of the code changes the results.
const VERSION: u32 = 1;
/// The command's default.
const TOLERANCE: f64 = 0.005;
/// Standard deviations match if they are within this factor.
const MATCH: f64 = 1.05;
const MOST_TRIALS: usize = 7;

#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Reconstruction {
    pub(super) method: String,
    pub(super) alpha: Vec<f64>,
    pub(super) images: Vec<f32>,
    pub(super) iterations: usize,
    pub(super) converged: bool,
    pub(super) cpu_seconds: f64,
    pub(super) seconds: f64,
}

impl Reconstruction {
    fn named(method: &str) -> Self {
        Self { method: method.to_owned(), converged: true, ..Self::default() }
    }

    /// Adds the materials of `next`.
    fn append(&mut self, next: &Self) {
        self.alpha.extend(&next.alpha);
        self.images.extend(&next.images);
        self.iterations = self.iterations.max(next.iterations);
        self.converged &= next.converged;
        self.cpu_seconds += next.cpu_seconds;
        self.seconds += next.seconds;
    }
}

fn solve(
    folder: &Folder,
    scan: &Scan,
    name: &str,
    model: &Spectral<f32>,
    alpha: &[f64],
) -> Result<Reconstruction, Error> {
    folder.keep(name, &(VERSION, scan.side, scan.settings, alpha), || {
        let (cpu, clock) = (ProcessTime::now(), Instant::now());
        let mut solver = model.solver(alpha)?;
        let outcome = solver.run(&Stop::after(3000).distance(TOLERANCE));
        Ok(Reconstruction {
            method: name.to_owned(),
            alpha: alpha.to_vec(),
            images: solver.solution().to_vec(),
            iterations: outcome.progress.iterations,
            converged: outcome.status == Status::Converged,
            cpu_seconds: cpu.elapsed().as_secs_f64(),
            seconds: clock.elapsed().as_secs_f64(),
        })
    })
}

pub(super) fn by_fbp(scan: &Scan) -> Result<Reconstruction, Error> {
    let fbp = Fbp::new(&scan.geometry, Filter::SheppLogan)?;
    let images = (0..3).map(|material| fbp.reconstruct(scan.sinogram(material))).collect::<Result<Vec<_>, _>>()?;
    Ok(Reconstruction { images: images.concat(), ..Reconstruction::named("FBP") })
}

/// With the full covariance, at the alphas that the model suggests.
pub(super) fn jointly(folder: &Folder, scan: &Scan) -> Result<Reconstruction, Error> {
    let model = Spectral::new(&scan.system, scan.sinograms.clone(), scan.covariance.clone())?;
    solve(folder, scan, "full", &model, &model.suggest_alpha()?)
}

/// With the diagonal covariance: at the suggested alphas, and at those that give the noise of `full` in the marked region.
pub(super) fn separately(folder: &Folder, scan: &Scan, full: &Reconstruction) -> Result<[Reconstruction; 2], Error> {
    let [mut suggested, mut matched] = ["diagonal unmatched", "diagonal"].map(Reconstruction::named);
    for (material, name) in Thorax::MATERIALS.iter().enumerate() {
        let variances = scan.covariance.values()[4 * material..].iter().step_by(9).copied().collect();
        let mut model = Spectral::new(&scan.system, scan.sinogram(material).to_vec(), Covariance::new(1, variances)?)?;
        let wanted = measure::noise(scan, scan.image(&full.images, material));
        let (mut alpha, mut trials, mut points) = (model.suggest_alpha()?[0], Vec::new(), Vec::new());
        while trials.len() < MOST_TRIALS {
            let trial = solve(folder, scan, &format!("diagonal {name} {}", trials.len() + 1), &model, &[alpha])?;
            let excess = (measure::noise(scan, &trial.images) / wanted).ln();
            folder.say(&format!("  alpha {alpha:.3e} gives {:.2} times the noise", excess.exp()));
            model = model.with_start(trial.images.clone())?;
            trials.push((excess.abs(), trial));
            points.push([alpha.ln(), excess]);
            if excess.abs() <= MATCH.ln() {
                break;
            }
            alpha = next_guess(&points).exp();
        }
        suggested.append(&trials[0].1);
        trials.sort_by(|a, b| a.0.total_cmp(&b.0));
        if trials[0].0 > MATCH.ln() {
            folder
                .say(&format!("warning: no alpha of {MOST_TRIALS} matches the noise of {name}; the closest is shown"));
        }
        matched.append(&trials[0].1);
    }
    Ok([suggested, matched])
}

/// Where a falling function is zero, from its points `[x, y]`: between the nearest on each side, or a limited step on.
fn next_guess(points: &[[f64; 2]]) -> f64 {
    let by_x = |a: &&[f64; 2], b: &&[f64; 2]| a[0].total_cmp(&b[0]);
    let above = points.iter().filter(|point| point[1] > 0.0).max_by(by_x);
    let below = points.iter().filter(|point| point[1] <= 0.0).min_by(by_x);
    if let (Some([x0, y0]), Some([x1, y1])) = (above, below) {
        return x0 + (x1 - x0) * (y0 / (y0 - y1)).clamp(0.1, 0.9);
    }
    let ([x, y], usual_slope) = (points[points.len() - 1], -2.0);
    let slope = if let [.., [x0, y0], _] = points { ((y - y0) / (x - x0)).min(-0.2) } else { usual_slope };
    x - (y / slope).clamp(-0.7, 0.7)
}
