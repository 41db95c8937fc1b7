mod scanner;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use arrayfile::Destination;
use clap::Args;
use tomo::spectral::{Decomposition, Scanner};

use self::scanner::ScannerArgs;
use super::Run;
use crate::job::{Allowed, Bytes, Job, OutputArgs, Summary, check_values, ensure_memory, interrupted};

/// Split the counts of a photon-counting detector into a sinogram of each material
///
/// Finds each ray's most likely line integrals, (materials, views, bins), and their covariance from the Fisher
/// information. `spectral` takes both.
#[derive(Args)]
#[command(after_help = "Examples:
  resolvent decompose counts.npy --kvp 130 --photons 400000 \\
      --thresholds 25,46,61,64,76,91 \\
      --materials photoelectric,compton,Yb --covariance covariance.npy -o sinograms.npy
  resolvent decompose counts.npy --spectrum spectrum.csv \\
      --response response.npy --attenuation materials.csv \\
      --thresholds 30,51,62,72,83 --flat air.npy --covariance covariance.npy -o sinograms.npy")]
pub struct Decompose {
    /// The counts between each threshold and the next: (energy bins, views, bins). FILE:/path names a data set
    counts: PathBuf,
    /// Where to write the covariance, (views, bins, materials, materials), as .npy
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    covariance: PathBuf,
    /// Counts with no object, which set each column's flux and gain: (energy bins, bins), or (energy bins, frames, bins)
    #[arg(long, value_name = "FILE", help_heading = "Scanner", group = "flux")]
    flat: Option<PathBuf>,
    #[command(flatten)]
    scanner: ScannerArgs,
    #[command(flatten)]
    output: OutputArgs,
}

/// Above this deviance for each degree of freedom, noise does not explain what the model leaves over.
const POOR_FIT: f64 = 3.0;

/// The mean over the frames, `(energy bins, bins)`.
fn read_flat(job: &Job, path: &Path, [energy_bins, bins]: [usize; 2]) -> Result<Vec<f64>> {
    let (name, source) = (path.display(), job.open(path)?);
    let shape = source.shape();
    ensure!(
        matches!(*shape, [first, last] | [first, _, last] if [first, last] == [energy_bins, bins]),
        "{name}: the shape is {shape:?}, but the counts need ({energy_bins}, {bins}) or ({energy_bins}, frames, {bins})"
    );
    let values = source.read::<f32>()?.into_parts().1;
    let frames = values.len() / (energy_bins * bins);
    check_values(name, &values, Allowed::NonNegative, |index| place(index, frames, bins))?;
    let mean = |index: usize| {
        let readings = (0..frames).map(|frame| values[(index / bins * frames + frame) * bins + index % bins]);
        readings.map(f64::from).sum::<f64>() / frames as f64
    };
    Ok((0..energy_bins * bins).map(mean).collect())
}

fn place(index: usize, views: usize, bins: usize) -> String {
    format!("energy bin {}, view {}, bin {}", index / (views * bins), index / bins % views, index % bins)
}

/// Decomposes the counts, and warns of starved rays and of a model that does not fit.
pub fn decompose(job: &Job, scanner: &Scanner, counts: &[f32], bins: usize) -> Result<Decomposition<f32>> {
    let found = scanner.decompose(counts, bins)?;
    if found.starved > 0 {
        job.console.warn(format_args!(
            "{} of {} rays have too few photons to tell the materials apart; they get next to no weight",
            found.starved,
            found.covariance.rays()
        ));
    }
    if let Some(misfit) = found.misfit.filter(|&misfit| misfit > POOR_FIT) {
        job.console.warn(format_args!(
            "the counts miss the model by {misfit:.1} times the variance of their noise; check the spectrum, the photons, the response, the thresholds and the materials"
        ));
    }
    Ok(found)
}

impl Run for Decompose {
    fn output(&self) -> OutputArgs {
        self.output.clone()
    }

    fn run(&self, job: &Job) -> Result<()> {
        let (name, source) = (self.counts.display(), job.open(&self.counts)?);
        let mut scanner = self.scanner.scanner(job)?;
        let (energy_bins, materials) = (scanner.energy_bins(), scanner.materials());
        let [views, bins] = match *source.shape() {
            [first, views, bins] if first == energy_bins => [views, bins],
            ref shape => bail!(
                "{name}: the shape is {shape:?}, but {energy_bins} thresholds need ({energy_bins}, views, bins), with the energy bins first"
            ),
        };
        let per_ray = energy_bins + 6 + 4 * materials + 2 * materials * materials;
        ensure_memory(
            Bytes::of_values(per_ray as f64 * views as f64 * bins as f64),
            "decompose fewer views at a time",
        )?;
        if let Some(flat) = &self.flat {
            scanner = scanner.with_flat(&read_flat(job, flat, [energy_bins, bins])?)?;
        }
        let is_npy = self.covariance.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("npy"));
        ensure!(is_npy, "{}: the covariance has four axes; end its name in .npy", self.covariance.display());
        job.keep_apart(&self.covariance)?;
        Destination::create(&self.covariance)?.spare(job.inputs())?;

        let counts = source.read::<f32>()?.into_parts().1;
        check_values(&name, &counts, Allowed::NonNegative, |index| place(index, views, bins))?;
        let found = decompose(job, &scanner, &counts, bins).with_context(|| name.to_string())?;
        ensure!(!interrupted(), "interrupted; nothing was written");

        // The covariance gets its name last, so that a failure before then leaves the old pair.
        let mut covariance =
            Destination::create(&self.covariance)?.begin(&[views, bins, materials, materials], None)?;
        covariance.append(found.covariance.values())?;
        job.destination()?.write(&[materials, views, bins], &found.sinograms, None)?;
        covariance.finish()?;
        job.report(&Summary { ignored_rays: found.starved, ..Summary::default() })
    }
}
