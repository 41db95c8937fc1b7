use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use tomo::{Iteration, Regularizer, System};

use super::Run;
use super::iterative::{on_volume, solve};
use super::regularizer::RegularizerArgs;
use crate::job::{Job, OutputArgs, SolveArgs, weight};
use crate::scan::{MatrixArgs, Rays, Scan, ScanArgs, Transmission, TransmissionArgs};
use crate::stack::{CouplingArgs, Footprint, Stack, StackArgs};

/// Reconstruct a CT scan by weighted least squares with total variation
///
/// Minimises sum(w (K u - p)^2) / 2 + alpha TV(u) over u >= 0.
#[derive(Args)]
#[command(after_help = "Examples:
  resolvent ct scan.h5 --center auto -o volume.tif
  resolvent ct counts.npy --flat blank.npy --angles angles.csv \\
      --bin-size 0.34 -o image.png
  resolvent ct fan.npy --fan flat --source-axis 252 --source-detector 420 \\
      --bin-size 0.2 --size 256 --pixel-size 0.25 -o image.tif")]
pub struct Ct {
    /// Line integrals, or intensities with a flat: (views, bins), or a stack (views, slices, bins). FILE:/path names a data set
    sinogram: PathBuf,
    /// The weight of the regulariser; larger is smoother [default: chosen from the data, and printed]
    #[arg(long, value_name = "A", value_parser = weight, allow_negative_numbers = true)]
    alpha: Option<f64>,
    /// Each ray's weight w [default: 1; for intensities, the intensity less the dark]
    #[arg(long, value_name = "FILE")]
    weights: Option<PathBuf>,
    /// Drop the constraint u >= 0
    #[arg(long)]
    allow_negative: bool,
    #[command(flatten)]
    regularizer: RegularizerArgs,
    #[command(flatten)]
    transmission: TransmissionArgs,
    #[command(flatten)]
    scan: ScanArgs,
    #[command(flatten)]
    matrix: MatrixArgs,
    #[command(flatten)]
    solve: SolveArgs,
    #[command(flatten)]
    stack: StackArgs,
    #[command(flatten)]
    coupling: CouplingArgs,
    #[command(flatten)]
    output: OutputArgs,
}

impl Ct {
    fn model(&self, system: &System<f32>, rays: Rays) -> Result<tomo::Ct<f32>> {
        let mut model = tomo::Ct::new(system, rays.values)?;
        if let Some(weights) = rays.weights {
            model = model.with_weights(weights)?;
        }
        Ok(if self.allow_negative { model.allow_negative() } else { model })
    }
}

impl Run for Ct {
    fn output(&self) -> OutputArgs {
        self.output.clone()
    }

    fn run(&self, job: &Job) -> Result<()> {
        let (scan, transmission) = Transmission::open(job, &self.sinogram, &self.scan, &self.transmission)?;
        let scan = scan.with_matrix(job, &self.matrix)?;
        let weights = scan.companion(job, self.weights.as_deref())?;
        let read = |scan: &Scan, slices| transmission.read(scan, slices, weights.as_ref());
        let axes = 2 + usize::from(self.coupling.couple_slices);
        let images = 28 + if self.regularizer.is_kind_of_tv() { 0 } else { self.regularizer.copies(axes) };
        let footprint = Footprint { inputs: transmission.inputs(&scan) + 1, images, sinograms: 18 };
        let mut stack = Stack::open(job, scan, &read, footprint, (&self.stack, &self.coupling))?;
        let system = stack.scan.system()?;
        let regularizer = self.regularizer.choose(|| {
            let knee = stack.choose("knee", |stack| {
                let mut rough = self.model(&system, stack.samples(1)?.remove(0))?.solver(0.0)?;
                rough.step();
                Ok(format!("{:.2e}", Regularizer::knee_for(rough.solution())).parse()?)
            })?;
            job.console.note(format_args!("knee: {knee} (chosen from the data)"));
            Ok(knee)
        })?;
        let model = |system: &System<f32>, rays| anyhow::Ok(self.model(system, rays)?.with_regularizer(regularizer));
        let alpha = stack.alpha(self.alpha, &system, |rays| Ok(model(&system, rays)?.suggest_alpha()?))?;
        stack.run(
            &|rays, volume, console| {
                let ignored = rays.ignored;
                let solver = model(&on_volume(&system, volume)?, rays)?.solver(alpha)?;
                solve(solver, &self.solve, job, console, ignored)
            },
            &Transmission::WORDING,
        )
    }
}
