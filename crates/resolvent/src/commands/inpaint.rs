use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use clap::Args;
use imaging::Mask;

use super::Run;
use super::restore::{Picture, RestoreArgs};
use crate::job::{Allowed, Job, OutputArgs, SolveArgs};

fn read_mask(mask: &Picture, image: &Picture) -> Result<Mask> {
    let (shape, needed) = (mask.grid.shape(), image.grid.shape());
    let fits = shape == needed || needed.len() == 3 && shape == &needed[1..];
    ensure!(fits, "{}: the mask has the shape {shape:?}, but {} has {needed:?}", mask.name, image.name);
    mask.check(&mask.values, Allowed::Finite)?;
    let known = mask.values.iter().cycle().take(image.grid.pixels()).map(|&value| value != 0.0);
    Mask::new(known.collect()).with_context(|| format!("{}: 0 means unknown", mask.name))
}

/// Fill in the unknown pixels of an image or a volume
///
/// Minimises D(u) + alpha TV(u), where D measures the distance from the data f at the known pixels.
#[derive(Args)]
#[command(after_help = "Examples:
  resolvent inpaint scratched.png --mask known.png -o whole.png
  resolvent inpaint with_nans.npy --regularizer tgv -o whole.npy")]
pub struct Inpaint {
    /// An array of the image's shape, or of one slice: 0 where the pixel is unknown [default: the NaNs are unknown]
    #[arg(long, value_name = "FILE")]
    mask: Option<PathBuf>,
    #[command(flatten)]
    restore: RestoreArgs,
    #[command(flatten)]
    solve: SolveArgs,
    #[command(flatten)]
    output: OutputArgs,
}

impl Run for Inpaint {
    fn output(&self) -> OutputArgs {
        self.output.clone()
    }

    fn run(&self, job: &Job) -> Result<()> {
        let mut image = self.restore.read(job)?;
        let mask = match &self.mask {
            Some(file) => read_mask(&Picture::read(&job.open(file)?, file, |_| 2)?, &image)?,
            None => {
                let known: Vec<bool> = image.values.iter().map(|value| !value.is_nan()).collect();
                ensure!(known.contains(&false), "{}: no pixel is NaN; say which are unknown with --mask", image.name);
                Mask::new(known).with_context(|| format!("{}: every pixel is NaN", image.name))?
            }
        };
        let unknown = mask.known().iter().filter(|known| !**known).count();
        job.console.note(format_args!("filling in {unknown} of {} pixels", mask.known().len()));
        let problem = self.restore.problem(&mut image, Some(mask.known()))?.masked(mask);
        self.restore.run(job, &image, &problem, &self.solve)
    }
}
