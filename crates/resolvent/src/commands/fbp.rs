use std::path::PathBuf;

use anyhow::Result;
use clap::{Args, ValueEnum};

use super::Run;
use crate::job::{Job, OutputArgs, Summary};
use crate::scan::{Rays, Scan, ScanArgs, Transmission, TransmissionArgs};
use crate::stack::{CouplingArgs, Footprint, Stack, StackArgs};

/// Reconstruct a CT scan by filtered backprojection
#[derive(Args)]
#[command(after_help = "Examples:
  resolvent fbp scan.h5 --center auto -o volume.tif
  resolvent fbp projections/ --flat flats/ --dark darks/ --angles 0:=180 \\
      --slices 500:501 -o preview.png
  resolvent fbp fan.mat --axes bins,views --fan flat --source-axis 252 \\
      --source-detector 420 --bin-size 0.2 -o image.tif")]
pub struct Fbp {
    /// Line integrals, or intensities with a flat: (views, bins), or a stack (views, slices, bins). FILE:/path names a data set
    sinogram: PathBuf,
    /// The window on the ramp; each one further down the list gives less noise and less detail
    #[arg(long, default_value = "ramp")]
    filter: Filter,
    #[command(flatten)]
    transmission: TransmissionArgs,
    #[command(flatten)]
    scan: ScanArgs,
    #[command(flatten)]
    stack: StackArgs,
    #[command(flatten)]
    output: OutputArgs,
}

#[derive(Clone, Copy, ValueEnum)]
enum Filter {
    #[value(alias = "ram-lak")]
    Ramp,
    SheppLogan,
    Cosine,
    Hann,
}

impl Run for Fbp {
    fn output(&self) -> OutputArgs {
        self.output.clone()
    }

    fn run(&self, job: &Job) -> Result<()> {
        let (scan, transmission) = Transmission::open(job, &self.sinogram, &self.scan, &self.transmission)?;
        let read = |scan: &Scan, slices| transmission.read(scan, slices, None);
        let footprint = Footprint { inputs: transmission.inputs(&scan), images: 3, sinograms: 5 };
        let stack = Stack::open(job, scan, &read, footprint, (&self.stack, &CouplingArgs::default()))?;
        let filter = match self.filter {
            Filter::Ramp => tomo::Filter::Ramp,
            Filter::SheppLogan => tomo::Filter::SheppLogan,
            Filter::Cosine => tomo::Filter::Cosine,
            Filter::Hann => tomo::Filter::Hann,
        };
        let fbp = tomo::Fbp::new(&stack.scan.geometry, filter)?;
        let reconstruct = |rays: Rays| {
            Ok((
                fbp.reconstruct(&rays.values)?,
                Summary { projections: 0.5, ignored_rays: rays.ignored, ..Summary::default() },
            ))
        };
        stack.run(&|rays, _, _| reconstruct(rays), &Transmission::WORDING)
    }
}
