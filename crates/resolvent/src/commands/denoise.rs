use anyhow::Result;
use clap::Args;

use super::Run;
use super::restore::RestoreArgs;
use crate::job::{Job, OutputArgs, SolveArgs};

/// Remove noise from an image or a volume
///
/// Minimises D(u) + alpha TV(u), where D measures the distance from the data f.
#[derive(Args)]
#[command(after_help = "Examples:
  resolvent denoise photo.png -o clean.png
  resolvent denoise counts.tif --noise poisson --regularizer tgv -o clean.tif
  resolvent denoise volume.nii.gz --bregman -o clean.nii.gz")]
pub struct Denoise {
    #[command(flatten)]
    restore: RestoreArgs,
    #[command(flatten)]
    solve: SolveArgs,
    #[command(flatten)]
    output: OutputArgs,
}

impl Run for Denoise {
    fn output(&self) -> OutputArgs {
        self.output.clone()
    }

    fn run(&self, job: &Job) -> Result<()> {
        let mut image = self.restore.read(job)?;
        let problem = self.restore.problem(&mut image, None)?;
        self.restore.run(job, &image, &problem, &self.solve)
    }
}
