//! A proven bound on how far an image's objective lies above the minimum.
//!
//! For any `w >= 0` and `|p| <= alpha` with `K^T w - grad^T p <= K^T 1`, the value `sum f log w` is at most the
//! minimum of `sum(Ku - f + f log(f / Ku)) + alpha TV(u)`. Here `w = t f / Ku`, with `t` as large as `p` allows.

use imaging::{Gradient, TotalVariation};
use linop::{LinearOperator, vector, with_scratch};
use serde::{Deserialize, Serialize};
use splitting::prox_core::{ConjugateOf, Function, KullbackLeibler, L21Norm, Smooth, Value};
use splitting::{ForwardBackward, Iteration};
use tomo::System;

use super::scene::Scene;

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct Certificate {
    pub(super) objective: f64,
    pub(super) lower_bound: f64,
}

/// `|max(z - grad^T p, 0)|^2 / 2`: how far `p` is from feasible, for `z = K^T w - K^T 1`.
struct Violation {
    z: Vec<f64>,
    gradient: Gradient,
}

impl Function for Violation {}

impl Smooth<f64> for Violation {
    fn gradient(&self, p: &[f64], out: &mut [f64]) {
        with_scratch(self.z.len(), |shortfall| {
            self.gradient.adjoint(p, shortfall);
            vector::update(shortfall, [&self.z], |pull, [z]| (pull - z).min(0.0));
            self.gradient.apply(shortfall, out);
        });
    }

    fn lipschitz(&self) -> Option<f64> {
        Some(8.0)
    }
}

pub(super) fn certify(scene: &Scene, alpha: f64, u: &[f64]) -> Result<Certificate, tomo::Error> {
    let (system, f) = (System::<f64>::new(&scene.geometry)?, &scene.counts);
    let (k, gradient) = (system.operator(), Gradient::new(system.grid()));
    let mut w = k.try_apply(u)?;
    let objective = KullbackLeibler::new(f.clone())?.value(&w) + TotalVariation::new(system.grid(), alpha)?.value(u);
    vector::update(&mut w, [f], |mean, [f]| if f > 0.0 { f / mean } else { 0.0 });
    let (back, sensitivity) = (k.try_adjoint(&w)?, k.try_adjoint(&vec![1.0; f.len()])?);
    let value = vector::sum([f, &w], |[f, w]| if f > 0.0 { f * w.ln() } else { 0.0 });
    let total = vector::sum([f], |[f]| f);

    let z = back.iter().zip(&sensitivity).map(|(back, sensitivity)| back - sensitivity).collect();
    let (g, h) = (Violation { z, gradient: gradient.clone() }, ConjugateOf::new(L21Norm::new(alpha, 2)?));
    let mut descent = ForwardBackward::fista(g, h, vec![0.0; 2 * u.len()])?;
    let mut least_excess = f64::INFINITY;
    for _ in 0..40 {
        (0..100).for_each(|_| _ = descent.step());
        let pull = gradient.try_adjoint(descent.solution())?;
        let excess = (0..u.len()).map(|j| (back[j] - pull[j]) / sensitivity[j]).fold(1.0, f64::max);
        least_excess = least_excess.min(excess);
    }
    Ok(Certificate { objective, lower_bound: value - total * least_excess.ln() })
}
