/// How [`Admm`](crate::Admm) changes its penalty `gamma`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Adaptation {
    /// Not at all.
    Fixed,
    /// So that `y` and `b` travel equally far. This needs no operator call and no unit.
    Distances,
    /// The rule of Boyd and others: double or halve `gamma` when `|A x - y|` and `gamma |A^T D (y - y_previous)|`
    /// differ tenfold, at most 50 times. It depends on the units, and applies `A^T` once more in each step.
    Residuals,
}

/// The settings of [`Admm`](crate::Admm). The default finds and adapts the penalty by itself.
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct AdmmOptions<T> {
    pub(super) gamma: Option<f64>,
    pub(super) adaptation: Option<Adaptation>,
    pub(super) relaxation: Option<f64>,
    pub(super) metric: Option<Vec<T>>,
    pub(super) split_start: Option<Vec<T>>,
    pub(super) dual_start: Option<Vec<T>>,
}

impl<T> AdmmOptions<T> {
    /// Sets the penalty. It stays fixed unless an [`adaptation`](Self::adaptation) is named.
    pub fn gamma(self, gamma: f64) -> Self {
        Self { gamma: Some(gamma), ..self }
    }

    /// Chooses how the penalty changes.
    pub fn adaptation(self, adaptation: Adaptation) -> Self {
        Self { adaptation: Some(adaptation), ..self }
    }

    /// Uses `rho A x + (1 - rho) y` in place of `A x`, with `rho` between 0 and 2. Above 1 is over-relaxation.
    pub fn relaxation(self, rho: f64) -> Self {
        Self { relaxation: Some(rho), ..self }
    }

    /// Weights the penalty by a positive diagonal `D`, one entry for each row of `A`.
    ///
    /// Entries that `h` couples are lowered to the least of their group.
    pub fn metric(self, diagonal: Vec<T>) -> Self {
        Self { metric: Some(diagonal), ..self }
    }

    /// Starts `y` here. By default one y-step and one update of the multiplier are taken from `y = A start`,
    /// so that the first x-step has something to do.
    pub fn split_start(self, y: Vec<T>) -> Self {
        Self { split_start: Some(y), ..self }
    }

    /// Starts the unscaled multiplier `p` here and not at zero.
    pub fn dual_start(self, p: Vec<T>) -> Self {
        Self { dual_start: Some(p), ..self }
    }
}
