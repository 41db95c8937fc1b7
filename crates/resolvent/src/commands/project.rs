use std::path::PathBuf;

use anyhow::{Result, bail, ensure};
use clap::Args;
use tomo::{Kronecker, LinearOperator, Projector};

use super::Run;
use crate::job::{Allowed, Bytes, Job, OutputArgs, Summary, check_values, ensure_memory};
use crate::scan::{Center, GeometryArgs, Known};

/// Compute the line integrals of an image or a volume
#[derive(Args)]
#[command(after_help = "Example:\n  resolvent project image.tif --views 180 --bins 363 -o sinogram.npy")]
pub struct Project {
    /// (rows, columns), or (slices, rows, columns), which gives (views, slices, bins)
    image: PathBuf,
    /// The number of views; a file of --angles gives it too
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=1 << 20))]
    views: Option<u32>,
    /// The number of bins
    #[arg(long, value_name = "N")]
    bins: usize,
    #[command(flatten)]
    geometry: GeometryArgs,
    #[command(flatten)]
    output: OutputArgs,
}

impl Run for Project {
    fn output(&self) -> OutputArgs {
        self.output.clone()
    }

    fn run(&self, job: &Job) -> Result<()> {
        let (name, source, bins) = (self.image.display(), job.open(&self.image)?, self.bins);
        let (slices, rows, columns) = match *source.shape() {
            [rows, columns] => (None, rows, columns),
            [slices, rows, columns] => (Some(slices), rows, columns),
            ref shape => bail!("{name}: the shape {shape:?} is neither an image nor a volume"),
        };
        ensure!(self.geometry.center != Some(Center::Auto), "--center auto needs a sinogram; give a number");
        let views = self.views.map(|views| views as usize);
        let geometry = self.geometry.geometry(job, (views, bins), [rows, columns], Known::default())?;
        let (views, count) = (geometry.views(), slices.unwrap_or(1));
        let values = count as f64 * (2.0 * (views * bins) as f64 + 4.0 * (rows * columns) as f64);
        ensure_memory(Bytes::of_values(values), "ask for fewer --views or --bins")?;

        let image = source.read::<f32>()?;
        check_values(&name, image.values(), Allowed::Finite, |index| {
            format!("row {}, column {}", index / columns % rows, index % columns)
        })?;
        let mut sinograms = vec![0.0; count * views * bins];
        Kronecker::new(count, Projector::new(&geometry)?).apply(image.values(), &mut sinograms);
        check_values("the result", &sinograms, Allowed::Finite, |ray| format!("ray {ray}"))?;
        if count > 1 {
            let row = |index: usize| &sinograms[(index % count * views + index / count) * bins..][..bins];
            sinograms = (0..views * count).flat_map(row).copied().collect();
        }
        let shape: Vec<usize> = [Some(views), slices, Some(bins)].into_iter().flatten().collect();
        job.finish(&shape, &sinograms, None, &Summary { projections: 0.5, ..Summary::default() })
    }
}
