//! Chambolle and Pock's method, in its explicit, semi-implicit and stochastic forms.

use linop::{LinearOperator, Real, Stack};
use prox_core::{NonNegative, Prox, SeparableSum};
use splitting::{Pdhg, PdhgOptions, Spdhg, SpdhgOptions};

use super::scaled::Scaled;
use crate::Error;
use crate::pet::{Method, Tuning};
use crate::solver::Algorithm;

/// Diagonal steps, or scalar ones with `tau sigma (|K|^2 + other_norm^2) = 1`.
fn steps<T: Real>(problem: &Scaled<T>, tuning: &Tuning, other_norm: f64) -> Result<PdhgOptions<T>, Error> {
    let grid = problem.grid().clone();
    let options = PdhgOptions::default().distributed(move |sums| grid.sum_across(sums));
    if matches!(tuning.method, Method::PrecondCpE | Method::PrecondCpSi) {
        return Ok(options.preconditioned().sigma(1.0));
    }
    let options = options.norm(problem.squared_norm()?.sqrt().hypot(other_norm));
    Ok(if let Some(sigma) = tuning.sigma { options.sigma(sigma) } else { options })
}

pub(super) fn explicit<T: Real>(problem: &Scaled<T>, tuning: &Tuning) -> Result<Algorithm<T>, Error> {
    let (k, (norm, gradient)) = (problem.k()?, problem.split_tv()?);
    let differences: &dyn LinearOperator<T> = &gradient;
    let h = SeparableSum::new(problem.likelihood()?, k.output_len(), norm, differences.output_len())?;
    let options = steps(problem, tuning, differences.norm_bound().unwrap_or(f64::NAN))?;
    Ok(Box::new(Pdhg::with_options(NonNegative, h, Stack::new(k, gradient)?, problem.start(), options)?))
}

pub(super) fn semi_implicit<T: Real>(problem: &Scaled<T>, tuning: &Tuning) -> Result<Algorithm<T>, Error> {
    let (g, h) = (problem.tv_prox(tuning)?, problem.likelihood()?);
    Ok(Box::new(Pdhg::with_options(g, h, problem.k()?, problem.start(), steps(problem, tuning, 0.0)?)?))
}

type Block<T> = (Box<dyn Prox<T>>, Box<dyn LinearOperator<T>>);

pub(super) fn stochastic<T: Real>(problem: &Scaled<T>, tuning: &Tuning) -> Result<Algorithm<T>, Error> {
    let subsets = problem.subsets(tuning)?.into_iter();
    let mut blocks: Vec<Block<T>> =
        subsets.map(|part| (Box::new(part.likelihood) as _, Box::new(part.k) as _)).collect();
    // Every other draw goes to TV.
    let frequencies = [vec![1.0; blocks.len()], vec![blocks.len() as f64]].concat();
    let (norm, gradient) = problem.split_tv()?;
    blocks.push((Box::new(norm), Box::new(gradient)));
    let options = SpdhgOptions::default().preconditioned().frequencies(frequencies);
    let options = if let Some(sigma) = tuning.sigma { options.gamma(sigma) } else { options };
    Ok(Box::new(Spdhg::with_options(NonNegative, blocks, problem.start(), options)?))
}
