use std::path::Path;

use anyhow::{Context, Result};
use arrayfile::WholeFile;
use serde::{Deserialize, Serialize};

use super::Console;

/// How a run ended, best first.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Ending {
    /// There was nothing to iterate.
    #[default]
    Done,
    Converged,
    IterationLimit,
    Interrupted,
}

/// The figures of a run, or of one slice. The names are those of the report and of stored slices.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Summary {
    pub status: Ending,
    pub iterations: usize,
    pub projections: f64,
    pub objective: Option<f64>,
    /// A number, or a list with one for each material.
    pub alpha: Option<serde_json::Value>,
    /// The estimated relative distance to the minimiser.
    pub distance: Option<f64>,
    pub center: Option<f64>,
    /// Rays that were given no weight because their readings cannot be right.
    pub ignored_rays: usize,
}

impl Summary {
    /// The figures of a stack from those of its slices.
    pub fn of_slices(slices: &[Self]) -> Self {
        Self {
            status: slices.iter().map(|slice| slice.status).max().unwrap_or_default(),
            iterations: slices.iter().map(|slice| slice.iterations).max().unwrap_or_default(),
            projections: slices.iter().map(|slice| slice.projections).sum::<f64>() / slices.len() as f64,
            objective: slices.iter().map(|slice| slice.objective).sum(),
            distance: slices.iter().filter_map(|slice| slice.distance).reduce(f64::max),
            ignored_rays: slices.iter().map(|slice| slice.ignored_rays).sum(),
            ..Self::default()
        }
    }

    pub(super) fn announce(&self, console: &Console, output: &Path, seconds: f64) {
        let (output, iterations) = (output.display(), self.iterations);
        match self.status {
            Ending::Done => console.note(format_args!("wrote {output} in {seconds:.2} s")),
            Ending::Converged => console.note(format_args!("converged after {iterations} iterations; wrote {output} in {seconds:.2} s")),
            Ending::IterationLimit if self.distance.is_none() => console.warn(format_args!(
                "stopped at the iteration limit of {iterations}, at an unknown distance from the minimiser; {output} holds the last image"
            )),
            Ending::IterationLimit => console.warn(format_args!(
                "stopped at the iteration limit of {iterations} before converging; {output} holds the last image. Raise --max-iter or --tol"
            )),
            Ending::Interrupted => console.warn(format_args!("interrupted after {iterations} iterations; {output} holds the last image")),
        }
    }
}

pub(super) fn check_writable(path: &Path) -> Result<()> {
    WholeFile::create(path).map(drop).context("cannot write the report")
}

/// Writes `value` as JSON, whole or not at all.
pub fn write_whole(path: &Path, value: &impl Serialize) -> Result<()> {
    Ok(WholeFile::create(path)?.write((serde_json::to_string_pretty(value)? + "\n").as_bytes())?)
}

pub(super) fn write(path: &Path, summary: &Summary, seconds: f64, warnings: Vec<String>) -> Result<()> {
    #[derive(Serialize)]
    struct Report<'a> {
        #[serde(flatten)]
        summary: &'a Summary,
        seconds: f64,
        warnings: Vec<String>,
    }
    write_whole(path, &Report { summary, seconds, warnings })
}
