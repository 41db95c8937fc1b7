use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use tomo::LinearOperator;

use super::Run;
use crate::job::{Allowed, Job, OutputArgs, Summary};
use crate::scan::{Rays, Scan, ScanArgs};
use crate::stack::{CouplingArgs, Footprint, Stack, StackArgs, Wording};

/// Apply the exact transpose of `project`
#[derive(Args)]
#[command(after_help = "Example:\n  resolvent backproject sinogram.npy --size 256 -o image.npy")]
pub struct Backproject {
    /// (views, bins), or a stack (views, slices, bins)
    sinogram: PathBuf,
    #[command(flatten)]
    scan: ScanArgs,
    #[command(flatten)]
    stack: StackArgs,
    #[command(flatten)]
    output: OutputArgs,
}

impl Run for Backproject {
    fn output(&self) -> OutputArgs {
        self.output.clone()
    }

    fn run(&self, job: &Job) -> Result<()> {
        let scan = Scan::open(job, &self.sinogram, &self.scan, |_| Allowed::Finite)?;
        let read = |scan: &Scan, slices| scan.read(slices, [None, None]);
        let footprint = Footprint { inputs: 1, images: 3, sinograms: 0 };
        let stack = Stack::open(job, scan, &read, footprint, (&self.stack, &CouplingArgs::default()))?;
        let operator = stack.scan.system()?.operator();
        let backproject = |rays: Rays| {
            let mut image = vec![0.0; operator.input_len()];
            operator.add_adjoint(&rays.values, &mut image);
            Ok((image, Summary { projections: 0.5, ..Summary::default() }))
        };
        stack.run(&|rays, _, _| backproject(rays), &Wording { intensities: None, ignored: "" })
    }
}
