use std::time::Duration;

/// When a run ends. It has converged once any one of its tolerances is met.
#[derive(Debug, Clone, PartialEq)]
pub struct Stop {
    pub(crate) residual: Option<f64>,
    pub(crate) relative_change: Option<f64>,
    pub(crate) distance: Option<f64>,
    pub(crate) max_iterations: usize,
    pub(crate) time_limit: Option<Duration>,
}

impl Default for Stop {
    /// An estimated distance of 0.5% to the limit, within 100,000 iterations.
    fn default() -> Self {
        Self::after(100_000).distance(0.005)
    }
}

impl Stop {
    /// Stops after this many iterations, with no tolerance yet.
    pub fn after(max_iterations: usize) -> Self {
        Self { residual: None, relative_change: None, distance: None, max_iterations, time_limit: None }
    }

    /// Converged when the algorithm's own residual is at most `tolerance`.
    #[must_use]
    pub fn residual(self, tolerance: f64) -> Self {
        Self { residual: Some(tolerance), ..self }
    }

    /// Converged when one step moves the solution by at most `tolerance` of its length.
    #[must_use]
    pub fn relative_change(self, tolerance: f64) -> Self {
        Self { relative_change: Some(tolerance), ..self }
    }

    /// Converged when the estimated distance to the limit is at most `tolerance` of the solution's length.
    ///
    /// A small step says little about that distance. This rule compares how far the solution moved in
    /// the latest third of the run with how far it moved in the stretch before, and extrapolates with a
    /// margin. That is right for errors that fall like a power of the iteration count and cautious for
    /// those that fall faster. It is an estimate: a part of the error that has not begun to move is unseen.
    #[must_use]
    pub fn distance(self, tolerance: f64) -> Self {
        Self { distance: Some(tolerance), ..self }
    }

    /// Gives up after this many iterations.
    #[must_use]
    pub fn max_iterations(self, max_iterations: usize) -> Self {
        Self { max_iterations, ..self }
    }

    /// Gives up once this much time has passed.
    #[must_use]
    pub fn time_limit(self, limit: Duration) -> Self {
        Self { time_limit: Some(limit), ..self }
    }
}
