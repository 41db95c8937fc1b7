//! The flags that choose and tune the method of `resolvent pet`.

use anyhow::Result;
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{Arg, Args};
use tomo::{Method, Tuning};

use crate::job::Console;

#[derive(Args)]
#[command(next_help_heading = "Other methods, for comparison")]
pub struct MethodArgs {
    /// The algorithm. MLEM and OSEM ignore alpha, and take 50 and 4 iterations unless --max-iter is given
    #[arg(long, value_name = "M", default_value = "default", ignore_case = true, value_parser = methods())]
    method: Method,
    /// The dual step of cp-e and cp-si, or the balance of spdhg, in units taken from the data [default: adapted]
    #[arg(long, value_name = "S", allow_negative_numbers = true)]
    sigma: Option<f64>,
    /// The penalty of pidsplit+ and proximal-admm, in units taken from the data [default: adapted]
    #[arg(long, value_name = "G", allow_negative_numbers = true)]
    gamma: Option<f64>,
    /// Adapt gamma by the rule of Boyd and others
    #[arg(long)]
    adaptive: bool,
    /// The damping of the fb-em-tv methods [default: 1; with Nesterov's steps 0.5 and restarts]
    #[arg(long, value_name = "E", allow_negative_numbers = true)]
    eta: Option<f64>,
    /// The accuracy of each TV prox in the fb-em-tv and cp-si methods [default: 1, falling]
    #[arg(long, value_name = "D", allow_negative_numbers = true)]
    delta: Option<f64>,
    /// Divide delta by the number of the iteration
    #[arg(long)]
    falling: bool,
    /// The most steps of each TV prox [default: 200], or the PCG steps of pidsplit+ [default: 2]
    #[arg(long, value_name = "N")]
    inner_steps: Option<usize>,
    /// The subsets of osem and spdhg [default: the square root of the number of views]
    #[arg(long, value_name = "N")]
    subsets: Option<usize>,
}

fn methods() -> impl TypedValueParser<Value = Method> {
    let value = |method: &Method| {
        // Clap wants names that last; there are a dozen.
        let name: &'static str = method.name().to_lowercase().leak();
        PossibleValue::new(name).aliases(name.strip_suffix('+'))
    };
    PossibleValuesParser::new(Method::ALL.iter().map(value)).map(|typed| {
        let is_typed =
            |method: &&Method| method.name().trim_end_matches('+').eq_ignore_ascii_case(typed.trim_end_matches('+'));
        Method::ALL.iter().find(is_typed).copied().unwrap_or_default()
    })
}

/// Gives `--max-iter` the customary defaults of the methods that are stopped early in place of a regulariser.
pub fn early_stopping(max_iter: Arg) -> Arg {
    let defaults = [("mlem", "50"), ("MLEM", "50"), ("osem", "4"), ("OSEM", "4")];
    max_iter.default_value_ifs(defaults.map(|(name, iterations)| ("method", name, Some(iterations))))
}

impl MethodArgs {
    pub fn tuning(&self, console: &Console) -> Result<Tuning> {
        let mut tuning = Tuning::new(self.method);
        tuning = self.sigma.map_or(tuning, |sigma| tuning.sigma(sigma));
        tuning = self.gamma.map_or(tuning, |gamma| tuning.gamma(gamma));
        tuning = self.eta.map_or(tuning, |eta| tuning.eta(eta));
        tuning = self.delta.map_or(tuning, |delta| tuning.delta(delta));
        tuning = self.inner_steps.map_or(tuning, |steps| tuning.inner_steps(steps));
        tuning = self.subsets.map_or(tuning, |subsets| tuning.subsets(subsets));
        tuning = if self.adaptive { tuning.adaptive() } else { tuning };
        tuning = if self.falling { tuning.falling() } else { tuning };
        tuning.check()?;
        if !tuning.can_converge() {
            let (name, fixed) = (self.method.name(), if self.delta.is_some() { " with a fixed delta" } else { "" });
            console.note(format_args!(
                "{name}{fixed} cannot tell its distance to the minimiser: --max-iter ends it, not --tol"
            ));
        }
        Ok(tuning)
    }

    /// The alpha to use: 0 for a method that has no regulariser.
    pub fn alpha(&self, given: Option<f64>, console: &Console) -> Option<f64> {
        if self.method.uses_alpha() {
            return given;
        }
        if given.is_some_and(|alpha| alpha > 0.0) {
            console.warn(format_args!("{} has no regulariser, so --alpha is ignored", self.method.name()));
        }
        Some(0.0)
    }

    /// The images that the method holds beside those of the default: OSEM has one for each subset.
    pub fn extra_images(&self, views: usize) -> usize {
        match self.method {
            Method::Osem => self.subsets.unwrap_or(views.isqrt()).min(views),
            Method::PidSplit | Method::ProximalAdmm => 28,
            _ => 0,
        }
    }
}
