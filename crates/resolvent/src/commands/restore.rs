//! What `denoise`, `deblur` and `inpaint` share.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use arrayfile::{Source, Spacing};
use clap::{Args, ValueEnum};
use imaging::{AlphaRule, Bregman, Grid, Noise, Regularizer, Restoration};
use splitting::Iteration;

use super::regularizer::{RegularizerArgs, positive};
use crate::job::{Allowed, Bytes, Ending, Job, SolveArgs, Summary, check_values, ensure_memory, interrupted, weight};

/// The copies of the image that a solver holds besides the regulariser's, at most.
const COPIES: usize = 36;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum NoiseKind {
    /// D = sum((m - f)^2) / 2
    Gaussian,
    /// Counts, or a multiple of them: D = sum(m - f log m), over u >= 0
    Poisson,
    /// Salt and pepper, hot pixels: D = sum(abs(m - f))
    Impulse,
}

#[derive(Args)]
pub struct RestoreArgs {
    /// A signal, an image (rows, columns) or a volume (slices, rows, columns). FILE:/path names a data set
    image: PathBuf,
    /// The weight of the regulariser; larger is smoother [default: chosen from the data, and printed]
    #[arg(long, value_name = "A", value_parser = weight, allow_negative_numbers = true)]
    alpha: Option<f64>,
    /// The kind of noise, which sets the data term D of the model's image m
    #[arg(long, value_name = "KIND", default_value = "gaussian")]
    noise: NoiseKind,
    #[command(flatten)]
    regularizer: RegularizerArgs,
    /// Add the constraint u >= 0
    #[arg(long)]
    non_negative: bool,
    /// The distance between the slices of a volume, in pixels [default: 1]
    #[arg(long, value_name = "D", value_parser = positive, allow_negative_numbers = true)]
    slice_spacing: Option<f64>,
    /// Restore the contrast that the regulariser takes: solve repeatedly from a large alpha, adding the residual back,
    /// until it is as small as the noise. For Gaussian noise
    #[arg(long, conflicts_with = "tol")]
    bregman: bool,
    /// For --bregman: the standard deviation of the noise [default: estimated, and printed]
    #[arg(long, value_name = "S", value_parser = positive, requires = "bregman", allow_negative_numbers = true)]
    noise_level: Option<f64>,
}

/// An array of one to three axes, read whole.
pub struct Picture {
    pub name: String,
    pub grid: Grid,
    pub values: Vec<f32>,
    /// The shape in the file, which may have further axes of length 1.
    stored_shape: Vec<usize>,
    spacing: Option<Spacing>,
}

impl Picture {
    /// `copies` says how many arrays of its size the job needs, given its number of axes.
    pub fn read(source: &Source, spec: &Path, copies: impl Fn(usize) -> usize) -> Result<Self> {
        let name = spec.display().to_string();
        let mut shape: Vec<usize> = source.shape().iter().copied().skip_while(|&side| side == 1).collect();
        if shape.len() > 3 {
            shape.retain(|&side| side > 1);
        }
        shape.resize(shape.len().max(1), 1);
        let grid = Grid::new(&shape).with_context(|| format!("{name}: give one channel and one time point"))?;
        let needed = Bytes::of_values(grid.pixels() as f64 * copies(shape.len()) as f64);
        ensure_memory(needed, &format!("crop {name}, or divide it into parts"))?;
        let (stored_shape, values) = source.read()?.into_parts();
        Ok(Self { name, grid, values, stored_shape, spacing: source.spacing() })
    }

    pub fn check(&self, values: &[f32], allowed: Allowed) -> Result<()> {
        check_values(&self.name, values, allowed, |entry| format!("index {:?}", self.index(entry)))
    }

    /// The index of an entry along each axis.
    pub fn index(&self, entry: usize) -> Vec<usize> {
        let shape = self.grid.shape();
        (0..shape.len()).map(|axis| entry / shape[axis + 1..].iter().product::<usize>() % shape[axis]).collect()
    }
}

impl RestoreArgs {
    pub fn read(&self, job: &Job) -> Result<Picture> {
        ensure!(!self.bregman || self.noise == NoiseKind::Gaussian, "--bregman works only with --noise gaussian");
        let mut image = Picture::read(&job.open_original(&self.image)?, &self.image, |axes| {
            COPIES + self.regularizer.copies(axes)
        })?;
        let is_volume = image.grid.shape().len() == 3;
        if let Some(spacing) = self.slice_spacing {
            ensure!(is_volume, "{}: --slice-spacing needs a volume", image.name);
            image.grid = image.grid.with_slice_spacing(spacing)?;
        } else if let Some(ratio) = image.spacing.and_then(|spacing| Some(spacing.slice? / spacing.row))
            && is_volume
            && (ratio - 1.0).abs() > 0.05
        {
            job.console.note(format_args!(
                "the file's slices are {ratio:.2} pixels apart; --slice-spacing {ratio:.2} tells the regulariser"
            ));
        }
        Ok(image)
    }

    /// The values that the data and the PSF may hold.
    pub fn allowed(&self) -> Allowed {
        if self.noise == NoiseKind::Poisson { Allowed::NonNegative } else { Allowed::Finite }
    }

    /// Takes the values out of `image`. `known` are those among them that count.
    pub fn problem(&self, image: &mut Picture, known: Option<&[bool]>) -> Result<Restoration<f32>> {
        let mut values = std::mem::take(&mut image.values);
        let mark_unknown = |values: &mut [f32], mark: f32| {
            values.iter_mut().zip(known.unwrap_or_default()).filter(|pixel| !pixel.1).for_each(|pixel| *pixel.0 = mark);
        };
        mark_unknown(&mut values, 0.0);
        image.check(&values, self.allowed())?;
        mark_unknown(&mut values, f32::NAN);
        let regularizer = self.regularizer.choose(|| Ok(Regularizer::knee_for(&values)))?;
        let problem = Restoration::new(&image.grid, values).with_regularizer(regularizer).noise(match self.noise {
            NoiseKind::Gaussian => Noise::Gaussian,
            NoiseKind::Poisson => Noise::Poisson,
            NoiseKind::Impulse => Noise::Impulse,
        });
        Ok(if self.non_negative { problem.non_negative() } else { problem })
    }

    /// Solves the problem, and writes the result in the form of `image`.
    pub fn run(&self, job: &Job, image: &Picture, problem: &Restoration<f32>, solve: &SolveArgs) -> Result<()> {
        let name = || image.name.clone();
        let alpha = self.alpha.map_or_else(|| self.choose_alpha(job, problem), Ok).with_context(name)?;
        let finish = |values: &[f32], summary: Summary| {
            job.finish(&image.stored_shape, values, image.spacing, &Summary { alpha: Some(alpha.into()), ..summary })
        };
        if self.bregman {
            let (bregman, summary) = self.iterate_bregman(job, problem, alpha, solve).with_context(name)?;
            return finish(bregman.solution(), summary);
        }
        let mut solver = problem.solver(alpha).with_context(name)?;
        let summary = solve.run_until(solver.stop(solve.tol), &mut solver, Some(&job.console))?;
        finish(solver.solution(), Summary { objective: job.wants_report().then(|| solver.objective()), ..summary })
    }

    fn choose_alpha(&self, job: &Job, problem: &Restoration<f32>) -> Result<f64> {
        let bar = job.console.bar(0, "choosing alpha: trying {msg}, {elapsed}");
        let choice = problem.suggest_alpha(|alpha| {
            bar.set_message(format!("{alpha:.2e}"));
            if interrupted() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        drop(bar);
        let choice = match choice {
            Err(imaging::Error::Interrupted) => bail!("interrupted while choosing alpha; nothing was written"),
            Err(error @ imaging::Error::TooFewPixels(_)) => bail!("{error}; give --alpha"),
            choice => choice?,
        };
        let factor = if self.bregman { Bregman::<f32>::OVERWEIGHT } else { 1.0 };
        // Rounded, so that the printed value repeats the run.
        let alpha: f64 = format!("{:.2e}", factor * choice.alpha).parse()?;
        let rule = match choice.rule {
            AlphaRule::Sure => "Stein's unbiased risk estimate",
            AlphaRule::CrossValidation => "cross-validation",
            _ => "the noise level alone, as the PSF does not explain the data down to it",
        };
        let times = if self.bregman { format!("{factor} times that ") } else { String::new() };
        job.console.note(format_args!("alpha: {alpha} ({times}chosen by {rule}; a larger --alpha is smoother)"));
        Ok(alpha)
    }

    fn iterate_bregman(
        &self,
        job: &Job,
        problem: &Restoration<f32>,
        alpha: f64,
        solve: &SolveArgs,
    ) -> Result<(Bregman<f32>, Summary)> {
        let estimate = || {
            problem
                .noise_level()
                .inspect(|level| job.console.note(format_args!("noise level: {level:.3e} (estimated)")))
        };
        let bregman = self.noise_level.map_or_else(estimate, Ok).and_then(|level| problem.bregman(alpha, level));
        let mut bregman = bregman.context("cannot start Bregman iteration; check the data, or give --noise-level")?;
        let mut summary = Summary { status: Ending::IterationLimit, ..Summary::default() };
        while summary.status == Ending::IterationLimit && summary.iterations < solve.max_iter as usize {
            ensure!(!bregman.step().is_nan(), "the iterates overflowed; check the scale of the data and of alpha");
            summary.iterations += 1;
            let discrepancy = bregman.relative_discrepancy();
            job.console
                .note(format_args!("step {}: the residual is {discrepancy:.3} times the noise", summary.iterations));
            if discrepancy <= 1.0 {
                summary.status = Ending::Converged;
            } else if interrupted() {
                summary.status = Ending::Interrupted;
            }
        }
        Ok((bregman, summary))
    }
}
