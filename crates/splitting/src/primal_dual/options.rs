use std::sync::Arc;

use crate::balance::Reduction;

#[derive(Debug, Clone, Default)]
pub(super) enum Shape<T> {
    #[default]
    Scalar,
    Preconditioned,
    Diagonals(Vec<T>, Vec<T>),
}

/// The settings of [`Pdhg`](crate::Pdhg) and its relatives. The default extrapolates the primal variable
/// and balances scalar steps by itself.
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct PdhgOptions<T> {
    pub(super) tau: Option<f64>,
    pub(super) sigma: Option<f64>,
    pub(super) norm: Option<f64>,
    pub(super) shape: Shape<T>,
    pub(super) balanced: bool,
    pub(super) accelerated: bool,
    pub(super) extrapolate_dual: bool,
    pub(super) theta: Option<f64>,
    pub(super) dual_start: Option<Vec<T>>,
    pub(super) reduction: Reduction,
}

impl<T> PdhgOptions<T> {
    /// Fixes the primal step. Unless it is given too, the dual step is the longest that converges.
    pub fn tau(self, tau: f64) -> Self {
        Self { tau: Some(tau), ..self }
    }

    /// Fixes the dual step. Unless it is given too, the primal step is the longest that converges.
    pub fn sigma(self, sigma: f64) -> Self {
        Self { sigma: Some(sigma), ..self }
    }

    /// Takes `|A|`, or an upper bound, on trust, so that no power iteration runs.
    /// With diagonal steps `T` and `S` it is `|S^(1/2) A T^(1/2)|`.
    pub fn norm(self, norm: f64) -> Self {
        Self { norm: Some(norm), ..self }
    }

    /// Uses the diagonal steps of Pock and Chambolle: one over the absolute column and row sums of `A`.
    ///
    /// They need no norm. An empty column or row gets the longest of the other steps. `tau` and `sigma`
    /// become factors on the diagonals, so `.preconditioned().sigma(1.0)` is the published method.
    pub fn preconditioned(self) -> Self {
        Self { shape: Shape::Preconditioned, ..self }
    }

    /// Uses these positive diagonals, times the factors `tau` and `sigma`.
    ///
    /// For diagonals that are known to converge as they are, add `.norm(1.0).sigma(1.0)`.
    pub fn diagonals(self, primal: Vec<T>, dual: Vec<T>) -> Self {
        Self { shape: Shape::Diagonals(primal, dual), ..self }
    }

    /// Balances the steps although `tau` or `sigma` is given, which is then only the first step.
    pub fn balanced(self) -> Self {
        Self { balanced: true, ..self }
    }

    /// Shrinks `tau` and grows `sigma` at the pace that the strong convexity of `g` allows, in place of
    /// balancing. Then `|x - x*|^2` falls like `1 / r^2`.
    pub fn accelerated(self) -> Self {
        Self { accelerated: true, ..self }
    }

    /// Updates `x` first and extrapolates `p`: PDHGMp.
    pub fn extrapolate_dual(self) -> Self {
        Self { extrapolate_dual: true, ..self }
    }

    /// Extrapolates by `theta` in `[0, 1]`. Convergence is proved for the default, 1.
    /// 0 is the Arrow-Hurwicz method, which may circle for ever unless `g` is strongly convex.
    pub fn theta(self, theta: f64) -> Self {
        Self { theta: Some(theta), ..self }
    }

    /// Starts the dual variable here and not at zero.
    pub fn dual_start(self, p: Vec<T>) -> Self {
        Self { dual_start: Some(p), ..self }
    }

    /// For a problem whose `x` and `p` are divided among processes, each with its own solver.
    ///
    /// `sum_across` must replace each number by its sum over all processes. They then agree on the steps and
    /// the residual. The operator exchanges what it needs itself. Give the `norm`, or use `preconditioned`.
    pub fn distributed(self, sum_across: impl Fn(&mut [f64]) + Send + Sync + 'static) -> Self {
        Self { reduction: Reduction(Some(Arc::new(sum_across))), ..self }
    }
}
