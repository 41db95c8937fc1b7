//! Takes a scan through a method: one slice, a stack slab by slab, or a coupled volume.

mod budget;
mod cluster;
mod slabs;
mod unfinished;

use std::ops::Range;
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use clap::Args;
use imaging::Grid;
use tomo::System;

use self::budget::Budget;
pub use self::budget::Footprint;
pub use self::cluster::Cluster;
use self::unfinished::{Manifest, Unfinished};
use crate::job::{Allowed, Bytes, Console, Ending, Job, Summary, check_values};
use crate::scan::{Rays, Scan};

/// The slices from which alpha and the center are found.
const SAMPLES: usize = 3;

#[derive(Args, Clone)]
#[command(next_help_heading = "Stacks")]
pub struct StackArgs {
    /// Only slices A up to but not including B, counted from 0; either end may be left out
    #[arg(long, value_name = "A:B", value_parser = slice_range)]
    slices: Option<(usize, Option<usize>)>,
    /// The memory to stay within, such as 8G; with mpirun, for each process [default: half of what is free]
    #[arg(long, value_name = "SIZE")]
    memory: Option<Bytes>,
    /// Continue a run that was stopped, from the slices in OUTPUT.unfinished
    #[arg(long)]
    resume: bool,
}

#[derive(Args, Clone, Default)]
#[command(next_help_heading = "Stacks")]
pub struct CouplingArgs {
    /// Make TV three-dimensional. The slices must then fit in memory together
    #[arg(long)]
    pub couple_slices: bool,
    /// The distance between slices, in the unit of the pixel size [default: the file's own, or the pixel size]
    #[arg(long, value_name = "D", allow_negative_numbers = true)]
    slice_spacing: Option<f64>,
}

fn slice_range(text: &str) -> Result<(usize, Option<usize>)> {
    let (first, end) = text.split_once(':').context("give a range, such as 100:101 for slice 100")?;
    let number = |text: &str| (!text.is_empty()).then(|| text.parse()).transpose();
    Ok((number(first)?.unwrap_or(0), number(end)?))
}

fn finite(result: (Vec<f32>, Summary)) -> Result<(Vec<f32>, Summary)> {
    check_values("the result", &result.0, Allowed::Finite, |pixel| format!("pixel {pixel}"))?;
    Ok(result)
}

/// Reads some slices of a scan as the method takes them.
pub type Reader<'a> = &'a (dyn Fn(&Scan, Range<usize>) -> Result<Vec<Rays>> + Sync);

/// Reconstructs one slice, or the coupled slices of a grid. With a console it shows its progress.
pub type Method<'a> = &'a (dyn Fn(Rays, Option<Grid>, Option<&Console>) -> Result<(Vec<f32>, Summary)> + Sync);

/// What a subcommand tells the user about its data.
pub struct Wording {
    /// The way out if the data look like intensities.
    pub intensities: Option<&'static str>,
    /// Follows the number of ignored rays.
    pub ignored: &'static str,
}

pub struct Stack<'a> {
    pub scan: Scan,
    job: &'a Job,
    read: Reader<'a>,
    slices: Range<usize>,
    coupled: bool,
    budget: Budget,
    /// Where slices are kept; a single image of a single process needs none.
    unfinished: Option<(Unfinished, Manifest)>,
    /// The projections, in passes over one slice, that went into choosing alpha.
    spent: f64,
    alpha: Option<f64>,
}

impl<'a> Stack<'a> {
    /// Checks that the job can be done, and finds the center if asked to. Every input must have been opened.
    pub fn open(
        job: &'a Job,
        mut scan: Scan,
        read: Reader<'a>,
        footprint: Footprint,
        (arguments, coupling): (&StackArgs, &CouplingArgs),
    ) -> Result<Self> {
        let (first, end) = arguments.slices.unwrap_or((0, None));
        let (slices, count) = (first..end.unwrap_or(scan.slices()), scan.slices());
        ensure!(
            !slices.is_empty() && slices.end <= count,
            "--slices {first}:{}: {} has the slices 0:{count}",
            slices.end,
            scan.data.name
        );
        if let Some(spacing) = coupling.slice_spacing {
            ensure!(spacing > 0.0 && spacing.is_finite(), "--slice-spacing must be positive and finite");
            scan.slice_spacing = Some(spacing);
        }
        let (coupled, ranks) = (coupling.couple_slices && slices.len() > 1, job.cluster.size());
        ensure!(
            !coupled || slices.len() >= ranks,
            "{ranks} processes cannot share {} coupled slices; start fewer",
            slices.len()
        );
        let own = job.cluster.share(&slices).len().max(1);
        let budget = Budget::new(&scan, footprint, own, coupled, job.cluster.local, arguments.memory)?;
        job.check_shape(&scan.output_shape(slices.len()))?;
        let mut unfinished = None;
        if job.cluster.is_shared() || (slices.len() > 1 && !coupled) {
            let (mut folder, mut manifest) =
                (Unfinished::beside(job.output(), scan.geometry.image_shape()), Manifest::of(job)?);
            if job.cluster.is_first() {
                folder.claim(&mut manifest, arguments.resume)?;
                job.destination()?.remove_leftovers();
            }
            unfinished = Some((folder, manifest));
        }
        let mut stack = Self { scan, job, read, slices, coupled, budget, unfinished, spent: 0.0, alpha: None };
        if stack.scan.seeks_center {
            let center = stack.choose("center", |stack| stack.scan.find_center(stack.samples(SAMPLES)?))?;
            job.console.note(format_args!("center: {center:.2} (found from the data)"));
            stack.scan.geometry = stack.scan.geometry.clone().with_center(center);
        }
        Ok(stack)
    }

    /// Up to `count` live slices from the whole scan, whatever `--slices` says, so that all parts of a job array choose
    /// alike. There is at least one.
    pub fn samples(&self, count: usize) -> Result<Vec<Rays>> {
        let (slices, count) = (self.scan.slices(), self.scan.slices().min(count));
        let mut samples = Vec::new();
        for part in 0..count {
            let [first, middle, end] = [0, 1, 2].map(|half| (2 * part + half) * slices / (2 * count));
            let mut candidates = (middle..end.max(middle + 1))
                .chain(first..middle)
                .map(|slice| (self.read)(&self.scan, slice..slice + 1));
            samples.extend(
                candidates
                    .find(|read| !read.as_ref().is_ok_and(|rays| rays[0].is_dead()))
                    .transpose()?
                    .into_iter()
                    .flatten(),
            );
        }
        ensure!(!samples.is_empty(), self.all_dead());
        Ok(samples)
    }

    fn all_dead(&self) -> String {
        let causes = "no reading and its flat lie above the dark, or all weights or factors are 0";
        format!("{}: no live ray is left: {causes}; check those files", self.scan.data.name)
    }

    /// One value for the whole stack: the first process finds it, unless the run that it continues has.
    pub fn choose(&mut self, name: &str, find: impl FnOnce(&Self) -> Result<f64>) -> Result<f64> {
        let earlier = self.unfinished.as_ref().and_then(|(_, manifest)| manifest.chosen.get(name).copied());
        let own = if self.job.cluster.is_first() { earlier.map_or_else(|| find(self), Ok)? } else { 0.0 };
        let value = self.job.cluster.total(own);
        if let Some((_, manifest)) = &mut self.unfinished {
            manifest.chosen.insert(name.to_owned(), value);
        }
        Ok(value)
    }

    /// The given alpha, or else the median of what `suggest` says of the sample slices.
    pub fn alpha(
        &mut self,
        given: Option<f64>,
        system: &System<f32>,
        suggest: impl Fn(Rays) -> Result<f64>,
    ) -> Result<f64> {
        let find = |stack: &Self| {
            let mut suggestions = stack.samples(SAMPLES)?.into_iter().map(&suggest).collect::<Result<Vec<_>>>()?;
            suggestions.retain(|&alpha| alpha > 0.0);
            suggestions.sort_by(f64::total_cmp);
            // Three digits, so that giving the printed value repeats the run.
            Ok(format!("{:.2e}", suggestions.get(suggestions.len() / 2).unwrap_or(&0.0)).parse()?)
        };
        let alpha = given.map_or_else(|| self.choose("alpha", find), Ok)?;
        if given.is_none() {
            self.job.console.note(format_args!("alpha: {alpha} (chosen from the data; a larger --alpha is smoother)"));
            self.spent = system.projections();
        }
        self.alpha = Some(alpha);
        Ok(alpha)
    }

    /// Reconstructs, and writes the output and the report.
    pub fn run(mut self, method: Method<'_>, wording: &Wording) -> Result<()> {
        let (job, shape) = (self.job, self.scan.output_shape(self.slices.len()));
        let Some((mut unfinished, manifest)) = self.unfinished.take() else {
            let (image, summary) = self.as_one(method, wording)?;
            return job.finish(&shape, &image, Some(self.scan.spacing()), &self.completed(summary, wording));
        };
        if job.cluster.is_first() {
            self.scan.inspect(job, &self.samples(1)?[0], wording.intensities)?;
            unfinished.record(&manifest)?;
        }
        job.cluster.total(0.0);
        let own = job.cluster.share(&self.slices);
        let finished =
            |slice| unfinished.stored(slice).is_some_and(|(_, summary)| summary.status != Ending::Interrupted);
        let missing: Vec<usize> = own.clone().filter(|&slice| !finished(slice)).collect();
        let all_missing = job.cluster.total(missing.len() as f64) as usize;
        if all_missing < self.slices.len() {
            job.console.note(format_args!(
                "resuming: {} of {} slices are finished",
                self.slices.len() - all_missing,
                self.slices.len()
            ));
        }
        if !self.coupled {
            self.slice_by_slice(&missing, &unfinished, method)?;
        } else if all_missing > 0 {
            let (volume, mut summary) = self.as_one(method, wording)?;
            // Slices add up their objectives and their ignored rays, so each of those goes with one slice only.
            summary.objective = summary.objective.map(|objective| if job.cluster.is_first() { objective } else { 0.0 });
            for (slice, image) in own.clone().zip(volume.chunks(volume.len() / own.len())) {
                unfinished.store(slice, image, &summary)?;
                (summary.objective, summary.ignored_rays) = (summary.objective.map(|_| 0.0), 0);
            }
        }
        job.cluster.total(0.0);
        if job.cluster.is_first() {
            let summary = self.assemble(&unfinished, &shape)?;
            unfinished.clear();
            job.report(&self.completed(summary, wording))?;
        }
        Ok(())
    }

    /// This process's slices as one problem.
    fn as_one(&self, method: Method<'_>, wording: &Wording) -> Result<(Vec<f32>, Summary)> {
        let own = self.job.cluster.share(&self.slices);
        let slices = (self.read)(&self.scan, own.clone())?;
        if !self.job.cluster.is_shared() {
            let mut from_the_middle = slices[slices.len() / 2..].iter().chain(&slices);
            let live = from_the_middle.find(|rays| !rays.is_dead()).with_context(|| self.all_dead())?;
            self.scan.inspect(self.job, live, wording.intensities)?;
        }
        let mut volume = None;
        if self.coupled {
            let ([rows, columns], pixel) = (self.scan.geometry.image_shape(), self.scan.geometry.pixel_size());
            let grid = Grid::new(&[own.len(), rows, columns])?
                .with_slice_spacing(self.scan.slice_spacing.unwrap_or(pixel) / pixel)?;
            volume = Some(if self.job.cluster.is_shared() {
                grid.shared_with(Arc::new(self.job.cluster.clone()))?
            } else {
                grid
            });
        }
        let rays = slices.into_iter().reduce(Rays::append).unwrap_or_default();
        method(rays, volume, Some(&self.job.console)).and_then(finite).with_context(|| self.scan.data.name.clone())
    }

    /// Streams the stored slices into the output.
    fn assemble(&self, unfinished: &Unfinished, shape: &[usize]) -> Result<Summary> {
        let kept = || {
            format!(
                "the finished slices are in {}; run the same command with --resume to go on",
                unfinished.folder().display()
            )
        };
        let summaries: Option<Vec<_>> = self.slices.clone().map(|slice| Some(unfinished.stored(slice)?.1)).collect();
        let summaries = summaries.with_context(|| format!("stopped before the last slice; {}", kept()))?;
        let write = || {
            let mut writer = self.job.destination()?.begin::<f32>(shape, Some(self.scan.spacing()))?;
            for slice in self.slices.clone() {
                writer.append(unfinished.stored(slice).context("a slice has vanished")?.0.read()?.values())?;
            }
            anyhow::Ok(writer.finish()?)
        };
        write().map_err(|error| anyhow::anyhow!("{error:#}; {}", kept()))?;
        Ok(Summary::of_slices(&summaries))
    }

    fn completed(&self, summary: Summary, wording: &Wording) -> Summary {
        if summary.ignored_rays > 0 {
            self.job
                .console
                .warn(format_args!("{}: {} {}", self.scan.data.name, summary.ignored_rays, wording.ignored));
        }
        let projections = summary.projections + self.spent / self.slices.len() as f64;
        Summary { projections, alpha: self.alpha.map(Into::into), center: Some(self.scan.geometry.center()), ..summary }
    }
}
