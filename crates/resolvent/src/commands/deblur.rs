use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::{Args, ValueEnum};
use imaging::{Convolution, Edges};

use super::Run;
use super::restore::{Picture, RestoreArgs};
use crate::job::{Job, OutputArgs, SolveArgs};

#[derive(Clone, Copy, ValueEnum)]
enum EdgeKind {
    /// d c b a | a b c d
    Mirrored,
    /// a b c d | a b c d
    Periodic,
}

/// A PSF that was stored for an FFT has its peak in the corner.
fn warn_if_off_centre(job: &Job, psf: &Picture) {
    let peak = psf.values.iter().enumerate().rev().max_by(|a, b| a.1.total_cmp(b.1)).map_or(0, |(entry, _)| entry);
    let centre: Vec<usize> = psf.grid.shape().iter().map(|side| side / 2).collect();
    let at_centre =
        psf.values[centre.iter().zip(psf.grid.shape()).fold(0, |entry, (index, side)| entry * side + index)];
    if at_centre < 0.01 * psf.values[peak] {
        job.console.warn(format_args!(
            "{}: the PSF peaks at {:?} and is nearly zero at its centre {centre:?}; unless that is meant, the result will be shifted",
            psf.name,
            psf.index(peak)
        ));
    }
}

/// Deconvolve an image or a volume with a known point spread function
///
/// Minimises D(psf * u) + alpha TV(u), where D measures the distance from the data f.
#[derive(Args)]
#[command(after_help = "Examples:
  resolvent deblur photo.png --psf shake.png -o sharp.png
  resolvent deblur bead.tif --psf psf.tif --noise poisson -o sharp.tif")]
pub struct Deblur {
    /// The point spread function, centred at index n/2 of each axis. It is scaled to sum 1
    #[arg(long, value_name = "FILE")]
    psf: PathBuf,
    /// How the image goes on beyond its edges
    #[arg(long, value_name = "E", default_value = "mirrored")]
    edges: EdgeKind,
    #[command(flatten)]
    restore: RestoreArgs,
    #[command(flatten)]
    solve: SolveArgs,
    #[command(flatten)]
    output: OutputArgs,
}

impl Run for Deblur {
    fn output(&self) -> OutputArgs {
        self.output.clone()
    }

    fn run(&self, job: &Job) -> Result<()> {
        let mut image = self.restore.read(job)?;
        // Padding the image by the PSF can double each side.
        let psf = Picture::read(&job.open(&self.psf)?, &self.psf, |axes| 6 << axes)?;
        psf.check(&psf.values, self.restore.allowed())?;
        let edges = match self.edges {
            EdgeKind::Mirrored => Edges::Mirrored,
            EdgeKind::Periodic => Edges::Periodic,
        };
        let blur =
            Convolution::new(&image.grid, &psf.values, psf.grid.shape(), edges).with_context(|| psf.name.clone())?;
        warn_if_off_centre(job, &psf);
        let problem = self.restore.problem(&mut image, None)?.blurred(blur);
        self.restore.run(job, &image, &problem, &self.solve)
    }
}
