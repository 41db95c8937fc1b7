use std::ops::ControlFlow;

use anyhow::{Result, bail, ensure};
use clap::Args;
use indicatif::ProgressBar;
use splitting::{Driver, Iteration, Status, Stop};

use super::{Console, Ending, Summary, interrupted};

#[derive(Args, Clone)]
#[command(next_help_heading = "Solver")]
pub struct SolveArgs {
    /// The relative distance to the minimiser to aim for
    #[arg(long, value_name = "T", default_value_t = SolveArgs::default().tol, value_parser = tolerance, allow_negative_numbers = true)]
    pub tol: f64,
    /// Stop after this many iterations even if not converged
    #[arg(long, value_name = "N", default_value_t = SolveArgs::default().max_iter, value_parser = clap::value_parser!(u32).range(1..))]
    pub max_iter: u32,
}

fn tolerance(text: &str) -> Result<f64> {
    let tol: f64 = text.parse()?;
    ensure!(tol > 0.0 && tol < 1.0, "it must lie between 0 and 1");
    Ok(tol)
}

/// Parses the weight of a regulariser.
pub fn weight(text: &str) -> Result<f64> {
    let alpha: f64 = text.parse()?;
    ensure!(alpha >= 0.0 && alpha.is_finite(), "it must be finite and not negative");
    Ok(alpha)
}

impl Default for SolveArgs {
    fn default() -> Self {
        Self { tol: 0.005, max_iter: 20_000 }
    }
}

impl SolveArgs {
    pub fn stop(&self) -> Stop {
        Stop::after(self.max_iter as usize).distance(self.tol)
    }

    /// Runs `algorithm` until it is within the tolerance, the iterations run out, or Ctrl-C.
    /// With a console it shows a bar. The summary has the status, the iterations and the distance.
    pub fn run(&self, algorithm: &mut dyn Iteration<Scalar = f32>, console: Option<&Console>) -> Result<Summary> {
        self.run_until(self.stop(), algorithm, console)
    }

    /// The same for an algorithm that has its own rule for reaching the tolerance.
    pub fn run_until(
        &self,
        stop: Stop,
        algorithm: &mut dyn Iteration<Scalar = f32>,
        console: Option<&Console>,
    ) -> Result<Summary> {
        let bar = console.map_or_else(ProgressBar::hidden, |console| console.bar(100, "{bar:30} {msg}, {elapsed}"));
        let outcome = Driver::new(algorithm, &stop.max_iterations(self.max_iter as usize))
            .observe(|progress, algorithm| {
                if !bar.is_hidden() {
                    let distance = progress.distance.unwrap_or(progress.residual).min(1.0);
                    bar.set_position(bar.position().max((100.0 * distance.ln() / self.tol.ln()) as u64).min(100));
                    bar.set_message(format!(
                        "iteration {}, within about {:.2}%",
                        progress.iterations,
                        100.0 * distance
                    ));
                }
                // Processes that share a volume must stop at the same step.
                let mut asked = [f64::from(interrupted())];
                algorithm.sum_across(&mut asked);
                if asked[0] > 0.0 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
            })
            .run();
        let status = match outcome.status {
            Status::Converged => Ending::Converged,
            Status::Interrupted => Ending::Interrupted,
            Status::NotFinite => bail!("the iterates overflowed; check the scale of the data and of alpha"),
            _ => Ending::IterationLimit,
        };
        // An algorithm that stops by its residual has made that an estimate of the distance.
        let by_residual = (status == Ending::Converged).then_some(outcome.progress.residual);
        let distance = outcome.progress.distance.or(by_residual).filter(|distance| distance.is_finite());
        Ok(Summary { status, iterations: outcome.progress.iterations, distance, ..Summary::default() })
    }
}
