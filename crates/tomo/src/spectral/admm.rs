//! Proximal ADMM on the splitting `y = (C kron K) u`, `v_l = sqrt(mu_l) grad u_l`.
//!
//! `C^T C` is the weight block of a typical ray, so the penalty on `y` knows how the materials are correlated. The proximal
//! term is what the weighted `K^T K` lacks to be a [`Cone`]. The x-step is then one DCT filter for each material, and the
//! y-step an `L x L` system for each ray. The constants were found on simulated scans, and have no unit.

use fourier::Dct;
use imaging::{CosineTransform, Gradient};
use linop::{Composition, Real, Stack};
use nalgebra::{DMatrix, DVector};
use prox_core::{L21Norm, Prox, SeparableSum};
use splitting::{Admm, AdmmOptions};

use super::Spectral;
use super::cone::Cone;
use super::cone_step::{ConeStep, Mixing};
use super::model::scale_each;
use super::squares::BlockSquares;
use crate::solver::Algorithm;
use crate::system::Metered;
use crate::{Error, Kronecker};

/// The penalty on a typical ray over its weight.
const RAY_PENALTY: f64 = 0.7;
/// A ray's penalty grows with this power of its weight. At 1 the y-step would be ideal, and the cone a poor fit.
const WEIGHT_POWER: f64 = 0.7;
/// The threshold `alpha / mu` of the gradients' shrinkage, over the typical value of the image.
const THRESHOLD: f64 = 1.5;
const RELAXATION: f64 = 1.85;

/// The algorithm, and the unit of each of its images. `joint` is `I_L kron K`, `single` is `K`, and `sizes` are the
/// typical values of the images.
pub(super) fn solver<T: Real>(
    model: &Spectral<T>,
    [joint, single]: [&Metered<T>; 2],
    alpha: &[f64],
    sizes: &[f64],
    mut start: Vec<T>,
) -> Result<(Algorithm<T>, Vec<f64>), Error> {
    let (materials, grid) = (alpha.len(), model.system.grid());
    let (pixels, weights) = (grid.pixels(), &model.typical_weights * RAY_PENALTY);
    let ray_penalty = |weight: f64| T::of(weight.powf(WEIGHT_POWER).clamp(0.01, 1e3));
    let ray_penalties: Vec<T> = model.relative_weights().map(ray_penalty).collect();
    let cone = Cone::new(single, grid, &ray_penalties)?;
    let least_gain = cone.gains.iter().fold(f64::INFINITY, |least, gain| least.min(gain.as_f64()));
    let mu = |l: usize| (alpha[l] / (THRESHOLD * sizes[l])).max(1e-4 * weights[(l, l)] * least_gain);
    let units = DVector::from_fn(materials, |l, _| mu(l).sqrt().recip());

    // In these units the penalty on the gradients is the identity, so the eigenvectors of the weights part the x-step.
    let in_units = weights.component_mul(&(&units * units.transpose()));
    let eigen = in_units.try_symmetric_eigen(f64::EPSILON, 1000).filter(|eigen| eigen.eigenvalues.max().is_normal());
    let eigen =
        eigen.ok_or(Error::Unsupported("alpha, the sinograms and the covariance are too far apart in scale"))?;
    let strengths = eigen.eigenvalues.map(|value| value.max(1e-14 * eigen.eigenvalues.max()));
    let whiten = DMatrix::from_diagonal(&strengths.map(f64::sqrt)) * eigen.eigenvectors.transpose();
    let laplacian = CosineTransform::<T>::new(grid).laplacian();
    let inverse_gains = |strength: f64| {
        let curvatures = cone.gains.iter().zip(&laplacian);
        curvatures.map(move |(cone, rough)| T::of(1.0 / (strength * cone.as_f64() + rough.as_f64())))
    };

    let basis = &whiten * DMatrix::from_diagonal(&units.map(f64::recip));
    let gradient = Gradient::new(grid);
    let (planes, mut len) = (gradient.components(), materials * ray_penalties.len());
    let mut h: Box<dyn Prox<T>> = Box::new(BlockSquares::new(&model.sinograms, &model.covariance, &basis));
    for (alpha, unit) in alpha.iter().zip(&units) {
        h = Box::new(SeparableSum::new(h, len, L21Norm::new(alpha * unit, planes)?, planes * pixels)?);
        len += planes * pixels;
    }
    let projector = Composition::new(joint.clone(), Mixing { matrix: whiten, pixels })?;
    let x_step = ConeStep {
        operator: Box::new(Stack::new::<T>(projector, Kronecker::new(materials, gradient))?),
        rotation: Mixing { matrix: eigen.eigenvectors, pixels },
        softness: cone.pixel_weights.iter().map(|weight| T::ONE / weight.sqrt()).collect(),
        dct: Dct::new(grid.shape()),
        gains: strengths.iter().copied().flat_map(inverse_gains).collect(),
        caution: 1.0,
    };
    let metric = [ray_penalties.repeat(materials), cone.pixel_weights.repeat(materials * planes)].concat();
    let options = AdmmOptions::default().gamma(1.0).metric(metric).relaxation(RELAXATION);
    scale_each(&mut start, units.as_slice(), f64::recip);
    Ok((Box::new(Admm::with_options(x_step, h, start, options)?), units.as_slice().to_vec()))
}
