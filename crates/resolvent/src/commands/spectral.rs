use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail, ensure};
use clap::Args;
use tomo::spectral::Covariance;
use tomo::{Iteration, System};

use super::Run;
use crate::job::{Allowed, Bytes, Job, OutputArgs, SolveArgs, Summary, ensure_memory, weight};
use crate::scan::{MatrixArgs, Rays, Scan, ScanArgs};

/// Reconstruct the materials of a spectral CT scan together
///
/// Minimises r^T Sigma^-1 r / 2 + sum_l alpha_l TV(u_l), with r = f - (I kron K) u. The result is
/// (materials, rows, columns), and the tolerance holds for each material.
#[derive(Args)]
#[command(after_help = "Examples:
  resolvent spectral sinograms.npy --covariance covariance.npy \\
      -o materials.tif
  resolvent spectral sinograms.npy --covariance covariance.npy \\
      --alpha 9000,12000,4 --fan arc --source-axis 570 \\
      --source-detector 1040 --bin-size 0.9242 --size 512 --pixel-size 0.75 -o materials.npy")]
pub struct Spectral {
    /// The line integrals f of each material, as `decompose` writes them: (materials, views, bins). In --axes the materials are `slices`
    sinograms: PathBuf,
    /// Their covariance Sigma: (views, bins, materials, materials)
    #[arg(long, value_name = "FILE")]
    covariance: PathBuf,
    /// The weight of TV: one value, or one for each material with commas [default: chosen from the data, and printed]
    #[arg(long, value_name = "A,...", value_delimiter = ',', value_parser = weight, allow_negative_numbers = true)]
    alpha: Vec<f64>,
    /// Keep only the variances, as if the materials were uncorrelated
    #[arg(long)]
    ignore_correlations: bool,
    #[command(flatten)]
    scan: ScanArgs,
    #[command(flatten)]
    matrix: MatrixArgs,
    #[command(flatten)]
    solve: SolveArgs,
    #[command(flatten)]
    output: OutputArgs,
}

fn read_covariance(job: &Job, path: &Path, scan: &Scan) -> Result<Covariance> {
    let (name, source) = (path.display(), job.open(path)?);
    let (materials, bins) = (scan.slices(), scan.geometry.bins());
    let shape = [scan.geometry.views(), bins, materials, materials];
    ensure!(
        source.shape() == shape,
        "{name}: the shape is {:?}, but {} needs (views, bins, materials, materials) = {shape:?}",
        source.shape(),
        scan.data.name
    );
    Covariance::new(materials, source.read()?.into_parts().1).map_err(|error| match error {
        tomo::Error::Covariance { ray, requirement } => anyhow!(
            "{name}: the covariance of the ray at view {}, bin {} is not {requirement}; to leave a ray out, give it huge variances and no correlation",
            ray / bins,
            ray % bins
        ),
        other => anyhow!(other).context(format!("{}: the first axis counts the materials", scan.data.name)),
    })
}

/// Runs the model's solver, and returns the images and the figures. With no `alpha`, it is chosen and printed.
pub fn solve(
    system: &System<f32>,
    (sinograms, covariance): (Vec<f32>, Covariance),
    alpha: &[f64],
    arguments: &SolveArgs,
    job: &Job,
) -> Result<(Vec<f32>, Summary)> {
    let model = tomo::spectral::Spectral::new(system, sinograms, covariance)?;
    let mut alpha = alpha.to_vec();
    if alpha.is_empty() {
        // What is printed is what is used, so that --alpha repeats the run.
        let printed: Vec<String> = model.suggest_alpha()?.iter().map(|alpha| format!("{alpha:.2e}")).collect();
        job.console
            .note(format_args!("alpha: {} (chosen from the data; a larger --alpha is smoother)", printed.join(",")));
        alpha = printed.iter().map(|text| text.parse()).collect::<Result<_, _>>()?;
    }
    let choosing = system.projections() / alpha.len() as f64;
    let mut solver = model.solver(&alpha)?;
    let summary = arguments.run(&mut solver, Some(&job.console))?;
    let objective = job.wants_report().then(|| solver.objective());
    let summary =
        Summary { objective, projections: choosing + solver.projections(), alpha: Some(alpha.into()), ..summary };
    Ok((solver.solution().to_vec(), summary))
}

impl Run for Spectral {
    fn output(&self) -> OutputArgs {
        self.output.clone()
    }

    fn run(&self, job: &Job) -> Result<()> {
        let mut scan = Scan::open(job, &self.sinograms, &self.scan.with_slices_first(), |_| Allowed::Finite)?
            .with_matrix(job, &self.matrix)?;
        let (materials, [rows, columns]) = (scan.slices(), scan.geometry.image_shape());
        let alpha = match self.alpha[..] {
            [shared] => vec![shared; materials],
            [_, ..] if self.alpha.len() != materials => {
                bail!("--alpha has {} values for {materials} materials; give one, or one for each", self.alpha.len())
            }
            _ => self.alpha.clone(),
        };
        let (layers, rays) = (materials as f64, scan.geometry.views() as f64 * scan.geometry.bins() as f64);
        let values = layers * ((14.0 + 5.0 * layers) * rays + 40.0 * rows as f64 * columns as f64);
        ensure_memory(Bytes::of_values(values), "try a smaller --size, or bin the rays")?;
        let shape = [materials, rows, columns];
        job.check_shape(&shape)?;

        let mut covariance = read_covariance(job, &self.covariance, &scan)?;
        if self.ignore_correlations {
            covariance = covariance.diagonal();
        }
        let sinograms = scan.data.read(0..materials)?;
        let center = scan.seeks_center.then(|| center(&scan, &sinograms, &covariance)).transpose()?;
        if let Some(center) = center {
            job.console.note(format_args!("center: {center:.2} (found from the data)"));
            scan.geometry = scan.geometry.with_center(center);
        }
        let data = (sinograms.into_iter().flatten().collect(), covariance);
        let (images, summary) = solve(&scan.system()?, data, &alpha, &self.solve, job)?;
        job.finish(&shape, &images, Some(scan.spacing()), &Summary { center, ..summary })
    }
}

/// The axis of rotation, from the material that stands highest above its noise.
fn center(scan: &Scan, sinograms: &[Vec<f32>], covariance: &Covariance) -> Result<f64> {
    let side = sinograms.len();
    let clarity = |l: usize| {
        let variances = covariance.values()[l * (side + 1)..].iter().step_by(side * side);
        sinograms[l].iter().zip(variances).map(|(&f, variance)| f64::from(f).powi(2) / variance).sum::<f64>()
    };
    let clearest = (0..side).max_by(|&a, &b| clarity(a).total_cmp(&clarity(b))).context("there is no material")?;
    scan.find_center(vec![Rays { values: sinograms[clearest].clone(), ..Rays::default() }])
}
