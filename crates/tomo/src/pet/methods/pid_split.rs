//! ADMM on `(K, grad, I)`. Its linear system has the matrix `K^T K + grad^T grad + I`.

use imaging::CosineTransform;
use linop::{Identity, LinearOperator, Real, Stack, vector};
use prox_core::{Accuracy, NonNegative, Prox, SeparableSum};
use splitting::subproblem::{Diagonalised, NormalEquations, Subproblem};
use splitting::{Adaptation, Admm, AdmmOptions, Iteration};

use super::cone_filter::cone_filter;
use super::scaled::Scaled;
use crate::Error;
use crate::pet::{Method, Tuning};
use crate::solver::Algorithm;

pub(super) fn pid_split<T: Real>(problem: &Scaled<T>, tuning: &Tuning) -> Result<Algorithm<T>, Error> {
    let (k, (norm, gradient), pixels) = (problem.k()?, problem.split_tv()?, problem.grid().pixels());
    let (rays, differences) = (k.output_len(), gradient.components() * pixels);
    let h = SeparableSum::new(problem.likelihood()?, rays, norm, differences)?;
    let h = SeparableSum::new(h, rays + differences, NonNegative, pixels)?;

    let proximal = tuning.method == Method::ProximalAdmm;
    let mut eigenvalues =
        if proximal { vec![T::of(problem.squared_norm()?); pixels] } else { cone_filter(&k, problem.grid().shape())? };
    let cosines = CosineTransform::new(problem.grid());
    vector::update(&mut eigenvalues, [&cosines.laplacian()], |cone, [laplacian]| cone + laplacian + T::ONE);
    let inverse = Diagonalised::new(cosines, eigenvalues)?;
    let equations = NormalEquations::new(Stack::new(Stack::new(k, gradient)?, Identity::new(pixels))?);
    let pcg_steps = Accuracy::steps(tuning.inner_steps.unwrap_or(2));
    let x_step = if proximal { equations.majorised(inverse) } else { equations.pcg(inverse, pcg_steps) };

    let options = tuning.gamma.map_or_else(AdmmOptions::default, |gamma| AdmmOptions::default().gamma(gamma));
    let options = if tuning.adaptive { options.adaptation(Adaptation::Residuals) } else { options };
    Ok(Box::new(NonNegativeCopy { admm: Admm::with_options(x_step, h, problem.start(), options)?, pixels }))
}

/// Gives the last block of the split variable as the image: unlike `x`, it is never negative.
struct NonNegativeCopy<T, X, H> {
    admm: Admm<T, X, H>,
    pixels: usize,
}

impl<T: Real, X: Subproblem<T>, H: Prox<T>> Iteration for NonNegativeCopy<T, X, H> {
    type Scalar = T;

    fn step(&mut self) -> f64 {
        self.admm.step()
    }

    fn solution(&self) -> &[T] {
        let split = self.admm.split();
        &split[split.len() - self.pixels..]
    }
}
