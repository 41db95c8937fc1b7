use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use tomo::System;

use super::Run;
use super::iterative::{on_volume, solve};
use super::pet_method::{MethodArgs, early_stopping};
use crate::job::{Allowed, Job, OutputArgs, SolveArgs, weight};
use crate::scan::{MatrixArgs, Rays, Scan, ScanArgs};
use crate::stack::{CouplingArgs, Footprint, Stack, StackArgs, Wording};

/// Reconstruct PET counts with total variation
///
/// Minimises sum(m - f log m) + alpha TV(u) over u >= 0, where m = factors * K u + background.
#[derive(Args)]
#[command(after_help = "Examples:
  resolvent pet counts.npy -o image.png
  resolvent pet prompts.npy --background randoms.npy --bin-size 2.04 \\
      --center 172 --size 128 --pixel-size 3 -o image.nii
  resolvent pet sinogram.hs --couple-slices -o volume.nii.gz
  resolvent pet counts.npy --method osem --subsets 16 --max-iter 3 \\
      -o image.png")]
#[command(mut_arg("max_iter", early_stopping))]
pub struct Pet {
    /// The counts f: (views, bins), or a stack (views, slices, bins). FILE:/path names a data set
    counts: PathBuf,
    /// The weight of TV; larger is smoother [default: chosen from the data, and printed]
    #[arg(long, value_name = "A", value_parser = weight, allow_negative_numbers = true)]
    alpha: Option<f64>,
    /// Each ray's attenuation and efficiency; 0 marks a dead ray [default: 1]
    #[arg(long, value_name = "FILE")]
    factors: Option<PathBuf>,
    /// Each ray's expected scatter and randoms [default: 0]
    #[arg(long, value_name = "FILE")]
    background: Option<PathBuf>,
    #[command(flatten)]
    scan: ScanArgs,
    #[command(flatten)]
    matrix: MatrixArgs,
    #[command(flatten)]
    solve: SolveArgs,
    #[command(flatten)]
    method: MethodArgs,
    #[command(flatten)]
    stack: StackArgs,
    #[command(flatten)]
    coupling: CouplingArgs,
    #[command(flatten)]
    output: OutputArgs,
}

const WORDING: Wording = Wording {
    intensities: None,
    ignored: "rays have counts but no background, and are dead or miss the image; they were left out",
};

fn model(system: &System<f32>, rays: Rays) -> Result<tomo::Pet<f32>> {
    let mut model = tomo::Pet::new(system, rays.values)?;
    if let Some(factors) = rays.weights {
        model = model.with_factors(factors)?;
    }
    if let Some(background) = rays.background {
        model = model.with_background(background)?;
    }
    Ok(model)
}

impl Run for Pet {
    fn output(&self) -> OutputArgs {
        self.output.clone()
    }

    fn run(&self, job: &Job) -> Result<()> {
        let tuning = self.method.tuning(&job.console)?;
        let scan =
            Scan::open(job, &self.counts, &self.scan, |_| Allowed::NonNegative)?.with_matrix(job, &self.matrix)?;
        let (factors, background) =
            (scan.companion(job, self.factors.as_deref())?, scan.companion(job, self.background.as_deref())?);
        let read = |scan: &Scan, slices| scan.read(slices, [factors.as_ref(), background.as_ref()]);
        let inputs = 1 + usize::from(factors.is_some()) + usize::from(background.is_some());
        let images = 28 + self.method.extra_images(scan.geometry.views());
        let mut stack =
            Stack::open(job, scan, &read, Footprint { inputs, images, sinograms: 24 }, (&self.stack, &self.coupling))?;
        let system = stack.scan.system()?;
        let given = self.method.alpha(self.alpha, &job.console);
        let alpha = stack.alpha(given, &system, |rays| Ok(model(&system, rays)?.suggest_alpha()?))?;
        stack.run(
            &|rays, volume, console| {
                let model = model(&on_volume(&system, volume)?, rays)?;
                let (solver, ignored) = (model.solver_by(tuning, alpha)?, model.unexplained_rays());
                drop(model);
                solve(solver, &self.solve, job, console, ignored)
            },
            &WORDING,
        )
    }
}
