/// How far [`ForwardBackward`](crate::ForwardBackward) extrapolates: `y = x + beta (x - x_previous)`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Momentum {
    /// `beta = 0`.
    #[default]
    None,
    /// `beta = (r - 1) / (r + 2)` after step `r`: the fast proximal gradient algorithm.
    Nesterov,
    /// `beta = (t - 1) / t'` with `t' = (1 + sqrt(1 + 4 t^2)) / 2`, from `t = 1`: Beck and Teboulle's FISTA.
    Fista,
}

impl Momentum {
    /// The term after `t` in the sequence behind `beta = (t - 1) / t'`.
    pub(super) fn next(self, t: f64) -> f64 {
        match self {
            Self::None => 1.0,
            Self::Nesterov => t + 0.5,
            Self::Fista => 0.5 + (0.25 + t * t).sqrt(),
        }
    }
}

pub(super) type Metric<T> = Box<dyn FnMut(&mut [T], &mut [T]) + Send>;

/// The settings of [`ForwardBackward`](crate::ForwardBackward). The default has no momentum and the step
/// `1 / L`, or backtracks if `g` knows no Lipschitz constant.
#[derive(Default)]
#[must_use]
pub struct ForwardBackwardOptions<T> {
    pub(super) eta: Option<f64>,
    pub(super) momentum: Momentum,
    pub(super) restart: bool,
    pub(super) backtracking: bool,
    pub(super) metric: Option<Metric<T>>,
}

impl<T> ForwardBackwardOptions<T> {
    /// Sets the step. With backtracking it is the first one tried, and with a metric the damping factor.
    pub fn eta(self, eta: f64) -> Self {
        Self { eta: Some(eta), ..self }
    }

    /// Extrapolates before each step.
    pub fn momentum(self, momentum: Momentum) -> Self {
        Self { momentum, ..self }
    }

    /// Drops the momentum whenever a step turns against it: the gradient test of O'Donoghue and Candes.
    pub fn restart(self) -> Self {
        Self { restart: true, ..self }
    }

    /// Shortens each step until it suits the curvature that it meets, and lets it grow again where that is safe.
    ///
    /// The test compares gradients, not values, so a large constant in `g` cannot drown it in rounding.
    /// An accepted step costs one gradient without momentum and two with it. Outside its domain, `g` must
    /// give a gradient that is not finite.
    pub fn backtracking(self) -> Self {
        Self { backtracking: true, ..self }
    }

    /// Uses a variable diagonal metric `Q`. Before each step, `write(point, steps)` sets `steps` to the diagonal
    /// of `Q^-1` for the point where the gradient will be taken.
    ///
    /// It may also move that point, say to clip an extrapolation to the domain of `g`. A step of zero counts as
    /// a tiny one; a negative or non-finite step fails the run. `eta` defaults to 1 and is not checked against
    /// a Lipschitz constant: the metric answers for convergence, unless backtracking is on.
    pub fn metric(self, write: impl FnMut(&mut [T], &mut [T]) + Send + 'static) -> Self {
        Self { metric: Some(Box::new(write)), ..self }
    }
}
