//! What every subcommand shares: its files, threads, messages and report.

mod console;
#[cfg(target_os = "linux")]
mod huge_pages;
mod memory;
mod report;
mod settings;
mod solve;
mod values;

use std::path::{Path, PathBuf};
use std::sync::{Mutex, OnceLock};
use std::time::Instant;

use anyhow::{Context, Result, bail, ensure};
use arrayfile::{Destination, Element, Orientation, Source, Spacing};
use clap::{ArgMatches, Args};
use linop::simd::InstructionSet;

pub use self::console::{Console, interrupted, print_error};
pub use self::memory::{Bytes, ensure_memory, free_memory};
pub use self::report::{Ending, Summary, write_whole};
pub use self::settings::Settings;
pub use self::solve::{SolveArgs, weight};
pub use self::values::{Allowed, check_values};
use crate::stack::Cluster;

#[derive(Args, Clone)]
#[command(next_help_heading = "Output")]
pub struct OutputArgs {
    /// The result. The extension picks the format: .npy, .tif, .nii, .nii.gz, or .png for a picture
    #[arg(short, long, value_name = "FILE")]
    pub output: PathBuf,
    #[command(flatten)]
    pub run: RunArgs,
}

#[derive(Args, Clone)]
#[command(next_help_heading = "Output")]
pub struct RunArgs {
    /// The values that a PNG shows as black and white [default: the least and the greatest]
    #[arg(long, value_name = "BLACK:WHITE", value_parser = window, allow_hyphen_values = true)]
    window: Option<(f64, f64)>,
    /// Write the status, iterations, projections, objective, seconds and alpha as JSON
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,
    /// The number of threads [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// Show only warnings and errors
    #[arg(short, long)]
    quiet: bool,
}

fn window(text: &str) -> Result<(f64, f64)> {
    let (black, white) = text.split_once(':').context("give two numbers, such as 0:0.02")?;
    let (black, white): (f64, f64) = (black.parse()?, white.parse()?);
    ensure!(black < white && (white - black).is_finite(), "black must be less than white");
    Ok((black, white))
}

/// One run of a subcommand.
pub struct Job {
    pub console: Console,
    pub cluster: Cluster,
    pub settings: Settings,
    arguments: OutputArgs,
    inputs: Mutex<Vec<PathBuf>>,
    orientation: OnceLock<Orientation>,
    started: Instant,
}

impl Job {
    /// Fails now, and not after the work, if an output cannot be written.
    pub fn start(arguments: OutputArgs, matches: &ArgMatches, cluster: Cluster) -> Result<Self> {
        let (started, run) = (Instant::now(), &arguments.run);
        let console = Console::new(run.quiet || !cluster.is_first());
        if let Some(wanted) = std::env::var(InstructionSet::VARIABLE).ok().filter(|wanted| !wanted.is_empty()) {
            let names: Vec<_> = InstructionSet::available().into_iter().map(InstructionSet::name).collect();
            let known = names.iter().any(|name| name.eq_ignore_ascii_case(&wanted));
            ensure!(known, "{}={wanted}: this CPU runs only {}", InstructionSet::VARIABLE, names.join(", "));
        }
        // With this thread in the pool, a small parallel step needs no sleep and wake-up.
        let pool = rayon::ThreadPoolBuilder::new().num_threads(run.threads.map_or(0, usize::from)).use_current_thread();
        pool.build_global().context("cannot start the threads; try fewer --threads")?;
        console::catch_interrupts()?;
        // A given allowance has no room for what that wastes.
        #[cfg(target_os = "linux")]
        if !matches.subcommand().is_some_and(|(_, flags)| flags.ids().any(|flag| flag == "memory")) {
            huge_pages::enable();
        }
        let job = Self {
            console,
            cluster,
            settings: Settings::of(matches),
            arguments,
            inputs: Mutex::default(),
            orientation: OnceLock::new(),
            started,
        };
        job.destination()?;
        if let Some(report) = &job.arguments.run.report {
            report::check_writable(report)?;
            ensure!(
                !same_place(report, job.output()),
                "{}: the report and the output need different names",
                report.display()
            );
        }
        Ok(job)
    }

    pub fn output(&self) -> &Path {
        &self.arguments.output
    }

    pub fn wants_report(&self) -> bool {
        self.arguments.run.report.is_some()
    }

    /// Opens an input, which no output may then replace.
    pub fn open(&self, spec: &Path) -> Result<Source> {
        let source = Source::open(spec)?;
        self.spare(source.files())?;
        Ok(source)
    }

    /// Opens the input whose shape and place the output takes. Fails now if the output's format cannot hold that shape.
    pub fn open_original(&self, spec: &Path) -> Result<Source> {
        let source = self.open(spec)?;
        self.check_shape(source.shape())?;
        source.orientation().map(|orientation| self.orientation.set(orientation));
        Ok(source)
    }

    /// Fails if the output's format cannot hold this shape.
    pub fn check_shape(&self, shape: &[usize]) -> Result<()> {
        Ok(self.destination()?.begin::<f32>(shape, None).map(drop)?)
    }

    /// Notes files as inputs, and fails if an output would replace one.
    pub fn spare(&self, files: &[PathBuf]) -> Result<()> {
        self.destination()?.spare(files)?;
        if let Some(report) = self.arguments.run.report.as_ref().filter(|report| report.exists())
            && files.iter().any(|file| same_place(file, report))
        {
            bail!("{}: the report would replace an input; give it another name", report.display());
        }
        self.inputs.lock().unwrap_or_else(|poisoned| poisoned.into_inner()).extend_from_slice(files);
        Ok(())
    }

    /// Fails if a second output would land on the first or on the report.
    pub fn keep_apart(&self, second: &Path) -> Result<()> {
        let mut taken = std::iter::once(self.output()).chain(self.arguments.run.report.as_deref());
        ensure!(!taken.any(|path| same_place(path, second)), "{}: each output needs its own name", second.display());
        Ok(())
    }

    /// Every file that has been opened.
    pub fn inputs(&self) -> Vec<PathBuf> {
        self.inputs.lock().unwrap_or_else(|poisoned| poisoned.into_inner()).clone()
    }

    /// The output. It is opened anew each time, so that a killed run leaves no temporary file.
    pub fn destination(&self) -> Result<Destination> {
        let mut destination = Destination::create(self.output())?;
        if let Some(&orientation) = self.orientation.get() {
            destination = destination.with_orientation(orientation);
        }
        Ok(match self.arguments.run.window {
            Some((black, white)) => destination.with_window(black, white),
            None => destination,
        })
    }

    /// Writes the result and the report.
    pub fn finish<T: Element>(
        &self,
        shape: &[usize],
        values: &[T],
        spacing: Option<Spacing>,
        summary: &Summary,
    ) -> Result<()> {
        self.destination()?.write(shape, values, spacing)?;
        self.report(summary)
    }

    /// Says how the run ended, and writes the report if one is wanted.
    pub fn report(&self, summary: &Summary) -> Result<()> {
        let seconds = self.started.elapsed().as_secs_f64();
        summary.announce(&self.console, self.output(), seconds);
        self.arguments
            .run
            .report
            .as_ref()
            .map_or(Ok(()), |path| report::write(path, summary, seconds, self.console.warnings()))
    }
}

/// Whether two paths lead to one file, which need not exist yet.
fn same_place(a: &Path, b: &Path) -> bool {
    let resolved = |path: &Path| {
        let path = std::path::absolute(path).ok()?;
        path.canonicalize().ok().or_else(|| Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?)))
    };
    resolved(a).is_some_and(|a| Some(a) == resolved(b))
}
