use std::path::PathBuf;

use anyhow::Result;
use arrayfile::{Element, Source};
use clap::Args;

use super::Run;
use crate::job::{Bytes, Job, OutputArgs, Summary, ensure_memory, interrupted};

/// Values that are read at one time.
const PIECE: usize = 1 << 24;

/// Write the same values in another format, with the axes in storage order, slowest first
#[derive(Args)]
#[command(
    after_help = "Examples:\n  resolvent convert scan.h5:/exchange/data -o projections.tif\n  resolvent convert volume.nii.gz -o look.png"
)]
pub struct Convert {
    /// A file, a folder of numbered files, or FILE:/path for a data set in an HDF5 or MATLAB file
    file: PathBuf,
    #[command(flatten)]
    output: OutputArgs,
}

/// Calls `visit` with the array piece by piece, while it returns true. Returns whether it always did.
fn each_piece<T: Element>(source: &Source, mut visit: impl FnMut(&[T]) -> Result<bool>) -> Result<bool> {
    let Some((&len, rest)) = source.shape().split_first() else { return visit(source.read()?.values()) };
    let step = (PIECE / rest.iter().product::<usize>()).max(1);
    for first in (0..len).step_by(step) {
        anyhow::ensure!(!interrupted(), "interrupted; nothing was written");
        if !visit(source.read_range(0, first..len.min(first + step))?.values())? {
            return Ok(false);
        }
    }
    Ok(true)
}

impl Run for Convert {
    fn output(&self) -> OutputArgs {
        self.output.clone()
    }

    fn run(&self, job: &Job) -> Result<()> {
        let source = job.open_original(&self.file)?;
        let frame: f64 = source.shape().iter().skip(1).map(|&side| side as f64).product();
        ensure_memory(Bytes::of_values(4.0 * frame), "one frame of the file is too large")?;
        // Single precision halves the file, but only values that it holds exactly may go there.
        let mut single = job.destination()?.begin::<f32>(source.shape(), source.spacing())?;
        let not_finite = |values: &[f64]| values.iter().filter(|value| !value.is_finite()).count();
        let mut flawed = 0;
        let fits = each_piece(&source, |values: &[f64]| {
            flawed += not_finite(values);
            let narrow: Vec<f32> = values.iter().map(|&value| value as f32).collect();
            single.append(&narrow)?;
            Ok(values.iter().zip(narrow).all(|(&value, narrow)| value == f64::from(narrow) || value.is_nan()))
        })?;
        if fits {
            single.finish()?;
        } else {
            drop(single);
            let mut double = job.destination()?.begin::<f64>(source.shape(), source.spacing())?;
            flawed = 0;
            each_piece(&source, |values| {
                flawed += not_finite(values);
                Ok(double.append(values).map(|()| true)?)
            })?;
            double.finish()?;
        }
        if flawed > 0 {
            job.console.warn(format_args!("{}: {flawed} values are NaN or infinite, and stay so", self.file.display()));
        }
        job.report(&Summary::default())
    }
}
