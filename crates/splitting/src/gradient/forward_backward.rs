use fixedpoint::Iteration;
use linop::{Real, vector};
use prox_core::{Accuracy, Function, Smooth, Steps, Value};

use super::options::{ForwardBackwardOptions, Metric, Momentum};
use super::trial::{MOST_TRIALS, Trial, first_step, lipschitz, prepare};
use crate::error::{at_most_one, below_two, positive, require};
use crate::passes::step_from;
use crate::sweep::{relative_move, residual, square, sweep};
use crate::{Backward, Error};

/// Forward-backward splitting, the proximal gradient algorithm, for `min g(x) + h(x)` with a smooth `g`.
///
/// ```text
/// y <- x + beta (x - x_previous)
/// x <- prox_{eta h}(y - eta grad g(y))
/// ```
///
/// With an indicator for `h` it is gradient re-projection, and with the l1 norm ISTA. If the gradient has the
/// Lipschitz constant `L`, it converges for `eta < 2 / L`, the objective like `1 / r`. With [`Momentum`] it
/// needs `eta <= 1 / L`, and the objective converges like `1 / r^2`. A step takes one gradient and one prox.
/// The residual is `|x - y| / |x|`.
///
/// ```
/// # use splitting::{prox_core::*, *};
/// let (g, h) = (WeightedSquares::new(vec![3.0, 0.5])?, L1Norm::new(1.0)?);
/// let options = ForwardBackwardOptions::default().momentum(Momentum::Nesterov).backtracking();
/// let mut solver = ForwardBackward::with_options(g, h, vec![0.0; 2], options)?;
/// assert_eq!(solver.run(&Stop::after(1000).residual(1e-9)).status, Status::Converged);
/// assert!(linop::vector::distance(solver.solution(), &[2.0, 0.0]) < 1e-6);
/// # Ok::<(), splitting::Error>(())
/// ```
pub struct ForwardBackward<T, G, H> {
    g: G,
    h: H,
    x: Vec<T>,
    /// The extrapolated point; empty without momentum.
    y: Vec<T>,
    next: Vec<T>,
    shape: Steps<T>,
    eta: f64,
    metric: Option<Metric<T>>,
    search: Option<Search<T>>,
    momentum: Momentum,
    restart: bool,
    t: f64,
}

struct Search<T> {
    trial: Trial<T>,
    /// Whether the trial's gradient already belongs to the point of the next step.
    warm: bool,
    /// The factor on `eta` for the next first trial.
    growth: f64,
}

impl<T: Real, G: Smooth<T>, H: Backward<T>> ForwardBackward<T, G, H> {
    /// The plain algorithm from `start`, with the step `1 / L`, or with backtracking if `L` is unknown.
    pub fn new(g: G, h: H, start: Vec<T>) -> Result<Self, Error> {
        Self::with_options(g, h, start, ForwardBackwardOptions::default())
    }

    /// FISTA with adaptive restart: the form to try first.
    pub fn fista(g: G, h: H, start: Vec<T>) -> Result<Self, Error> {
        Self::with_options(g, h, start, ForwardBackwardOptions::default().momentum(Momentum::Fista).restart())
    }

    /// Starts at `start` as `options` say.
    pub fn with_options(g: G, mut h: H, start: Vec<T>, options: ForwardBackwardOptions<T>) -> Result<Self, Error> {
        let ForwardBackwardOptions { eta, momentum, restart, mut backtracking, metric } = options;
        prepare(&g, &mut h, &start)?;
        let (len, accelerated) = (start.len(), momentum != Momentum::None);
        require(accelerated || !restart, "restarting", "momentum")?;
        let lipschitz = if metric.is_some() { None } else { lipschitz(&g)? };
        let mut next = vec![T::ZERO; len];
        let eta = match (eta, lipschitz) {
            (Some(eta), _) => eta,
            (None, Some(lipschitz)) => 1.0 / lipschitz,
            (None, None) if metric.is_some() => 1.0,
            (None, None) => {
                backtracking = true;
                g.gradient(&start, &mut next);
                linop::Error::check_finite("the gradient at the start", &next)?;
                first_step(&start, &next)
            }
        };
        positive::<T>("eta", eta)?;
        match lipschitz.filter(|_| !backtracking).map(|lipschitz| eta * lipschitz) {
            Some(value) if accelerated => at_most_one("eta L <= 1", value)?,
            Some(value) => below_two("eta L < 2", value)?,
            None => {}
        }
        let function: &dyn Function = &h.function();
        let shape = if metric.is_some() { Steps::diagonal(vec![T::ONE; len], function) } else { Steps::scalar(1.0) }?;
        let search = backtracking.then(|| Search { trial: Trial::new(len), warm: false, growth: 1.0 });
        let y = if accelerated { start.clone() } else { Vec::new() };
        Ok(Self { g, h, x: start, y, next, shape, eta, metric, search, momentum, restart, t: 1.0 })
    }

    /// The current step, or the factor on the metric.
    pub fn eta(&self) -> f64 {
        self.eta
    }

    /// The backward step of `h`.
    pub fn h(&self) -> &H {
        &self.h
    }

    /// `g(x) + h(x)`.
    pub fn objective(&self) -> f64
    where
        G: Value<T>,
        H::Function: Value<T>,
    {
        self.g.value(&self.x) + self.h.function().value(&self.x)
    }

    pub(crate) fn g(&self) -> &G {
        &self.g
    }

    pub(crate) fn move_to(&mut self, x: &[T]) {
        self.x.copy_from_slice(x);
    }

    /// Lets the caller change `g`, and goes on from the current point without momentum.
    pub(crate) fn change(&mut self, eta: f64) -> &mut G {
        (self.eta, self.t) = (eta, 1.0);
        self.y.copy_from_slice(&self.x);
        &mut self.g
    }

    /// Steps until the residual meets `accuracy`, and returns the last residual.
    pub(crate) fn solve(&mut self, accuracy: Accuracy) -> f64 {
        let mut residual = f64::INFINITY;
        for _ in 0..accuracy.max_steps() {
            residual = self.step();
            if residual <= accuracy.tolerance() || residual.is_nan() {
                break;
            }
        }
        residual
    }

    /// Writes the next iterate to `next`, or fails.
    fn forward_backward(&mut self) -> Option<()> {
        let Self { g, h, next, shape, eta, .. } = self;
        let accelerated = self.momentum != Momentum::None;
        let point = if accelerated { &mut self.y } else { &mut self.x };
        if let Some(write) = &mut self.metric
            && shape.rewrite(|steps| write(point, steps)).is_err()
        {
            shape.rewrite(lift_zeros).ok()?;
        }
        let Some(search) = &mut self.search else {
            let step = shape.view().scaled(*eta);
            g.gradient(point, next);
            step_from(point, -1.0, step, next);
            h.backward(next, step);
            return Some(());
        };
        if !search.warm {
            g.gradient(point, &mut search.trial.gradient);
        }
        // By convexity, a bend of half the energy implies the descent lemma, and any less than all of it a descent.
        let allowed = if accelerated { 0.5 } else { 0.95 };
        // The 1 / r^2 bound holds only while the step does not grow.
        *eta *= if self.t == 1.0 { search.growth } else { 1.0 };
        for _ in 0..MOST_TRIALS {
            let met =
                search.trial.attempt(g, &mut |x, step| h.backward(x, step), point, shape.view().scaled(*eta), next);
            let slack = allowed * met.energy / met.bend.abs();
            if met.negligible || (slack >= 1.0 && met.energy.is_finite()) {
                search.trial.accept();
                search.warm = !accelerated && self.metric.is_none();
                let most = if accelerated { 1e6 } else { 2.0 };
                search.growth = if met.negligible { 1.0 } else { (0.8 * slack).clamp(1.0, most) };
                if accelerated && search.growth > 4.0 && (self.restart || self.t == 1.0) {
                    // The step is far too short. Starting the momentum afresh lets it grow.
                    (self.t, search.growth) = (0.0, search.growth.min(16.0));
                }
                return Some(());
            }
            *eta *= if slack.is_normal() { (0.9 * slack).clamp(0.1, 0.5) } else { 0.1 };
        }
        None
    }
}

impl<T: Real, G: Smooth<T>, H: Backward<T>> Iteration for ForwardBackward<T, G, H> {
    type Scalar = T;

    fn step(&mut self) -> f64 {
        if self.forward_backward().is_none() {
            return f64::NAN;
        }
        std::mem::swap(&mut self.x, &mut self.next);
        let (x, previous) = (&self.x, &self.next);
        if self.momentum == Momentum::None {
            return relative_move(previous, x);
        }
        let t = self.momentum.next(self.t).max(1.0);
        let beta = T::of((self.t - 1.0).max(0.0) / t);
        let [moved, length, against] = extrapolate(&mut self.y, x, previous, beta);
        self.t = t;
        if self.restart && against > 0.0 {
            self.t = 1.0;
            self.y.copy_from_slice(x);
        }
        residual(moved, length)
    }

    fn solution(&self) -> &[T] {
        &self.x
    }
}

fn lift_zeros<T: Real>(steps: &mut [T]) {
    let tiny = T::MIN_POSITIVE.sqrt();
    vector::update(steps, [], |t, []| if t == T::ZERO { tiny } else { t });
}

/// Replaces `y`. Returns `|x - y|^2`, `|x|^2` and `<y - x, x - previous>`, with the old `y`.
fn extrapolate<T: Real>(y: &mut [T], x: &[T], previous: &[T], beta: T) -> [f64; 3] {
    sweep([y], [x, previous], |[y], [x, previous]| {
        ([x + beta * (x - previous)], [square(x - y), square(x), (y - x).as_f64() * (x - previous).as_f64()])
    })
}

/// Restarted FISTA as the inner loop of another algorithm, which sets the step by [`ForwardBackward::change`].
pub(crate) fn inner_fista<T: Real, G: Smooth<T>, H: Backward<T>>(
    g: G,
    h: H,
    start: Vec<T>,
) -> Result<ForwardBackward<T, G, H>, Error> {
    let options = ForwardBackwardOptions::default().momentum(Momentum::Fista).restart().eta(1.0);
    ForwardBackward::with_options(g, h, start, options)
}

/// The default accuracy of an inner loop that stands for an exact minimisation.
pub(crate) fn tight_accuracy<T: Real>() -> Accuracy {
    Accuracy::new(T::EPSILON.as_f64().powf(2.0 / 3.0), 1000)
}
