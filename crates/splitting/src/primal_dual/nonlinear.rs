use fixedpoint::Iteration;
use linop::{LinearOperator, Real, vector, with_scratch};

use super::options::{PdhgOptions, Shape};
use super::state::{Side, State};
use crate::error::{check_vector, require};
use crate::{Backward, Error};

/// The steps leave this much room for the derivative to grow before power iteration notices.
const HEADROOM: f64 = 1.1;
const MOST_TRIALS: usize = 60;

/// A differentiable map `K`, known by its values and by what its derivative `K'(x)` does to a vector.
pub trait NonlinearOperator<T: Real>: Send + Sync {
    /// The length of `x`.
    fn input_len(&self) -> usize;

    /// The length of `K(x)`.
    fn output_len(&self) -> usize;

    /// `y = K(x)`.
    fn apply(&self, x: &[T], y: &mut [T]);

    /// `y = K'(x) v`.
    fn derivative(&self, x: &[T], v: &[T], y: &mut [T]);

    /// `v += K'(x)^T p`.
    fn add_derivative_adjoint(&self, x: &[T], p: &[T], v: &mut [T]);
}

/// `K'(x)`.
struct Derivative<'a, T, K>(&'a K, &'a [T]);

impl<T: Real, K: NonlinearOperator<T>> LinearOperator<T> for Derivative<'_, T, K> {
    fn input_len(&self) -> usize {
        self.0.input_len()
    }
    fn output_len(&self) -> usize {
        self.0.output_len()
    }
    fn apply(&self, v: &[T], y: &mut [T]) {
        self.0.derivative(self.1, v, y);
    }
    fn add_adjoint(&self, p: &[T], v: &mut [T]) {
        self.0.add_derivative_adjoint(self.1, p, v);
    }
}

/// Valkonen's form of [`Pdhg`](crate::Pdhg) for `min g(x) + h(K(x))` with a non-linear `K`.
///
/// ```text
/// p    <- prox_{sigma h*}(p + sigma K(xbar))
/// x'   <- prox_{tau g}(x - tau K'(x)^T p)
/// xbar <- 2 x' - x
/// ```
///
/// The problem is not convex. From a start near a regular critical point it converges to that point if
/// `tau sigma |K'(x)|^2 < 1` all the way. Unless the options give a `norm` that bounds `|K'(x)|`, each step also
/// takes one step of a power iteration on `K'(xbar)` and shortens `tau` and `sigma` when the norm has grown. A step
/// that has more than doubled the norm is taken back and tried at half the length.
///
/// The options and the residual are those of PDHG, but the steps are balanced only on request: a long `tau` can
/// leave the region in which `K` is nearly linear.
#[derive(Debug, Clone)]
pub struct NonlinearPdhg<T, G, H, K> {
    state: State<T, G, H>,
    operator: K,
    /// Absent if the norm is given.
    watch: Option<NormWatch<T>>,
}

#[derive(Debug, Clone)]
struct NormWatch<T> {
    /// The vector of the power iteration.
    probe: Vec<T>,
    random: fastrand::Rng,
    /// The iterates before the step.
    x: Side<T>,
    p: Side<T>,
}

impl<T: Real> NormWatch<T> {
    /// An estimate of the norm from below, by one step of power iteration.
    fn estimate(&mut self, derivative: &dyn LinearOperator<T>) -> f64 {
        let Self { probe, random, .. } = self;
        // Fresh noise keeps every direction present, for the one that grows next may have died out.
        let noise = 0.1 / (probe.len() as f64).sqrt();
        probe.iter_mut().for_each(|v| *v += T::of(noise * (random.f64() - 0.5)));
        let image_length = with_scratch(derivative.output_len(), |image| {
            derivative.apply(probe, image);
            derivative.adjoint(image, probe);
            vector::norm(image)
        });
        let length = vector::norm(probe);
        if length.is_normal() {
            vector::scale(probe, T::of(1.0 / length));
        } else {
            probe.fill(T::ZERO);
        }
        vector::ratio(length, image_length)
    }
}

impl<T: Real, G: Backward<T>, H: Backward<T>, K: NonlinearOperator<T>> NonlinearPdhg<T, G, H, K> {
    /// Starts at `start` with steps from the prox of `h` and the norm of `K'(start)`.
    pub fn new(g: G, h: H, operator: K, start: Vec<T>) -> Result<Self, Error> {
        Self::with_options(g, h, operator, start, PdhgOptions::default())
    }

    /// Starts at `start` as `options` say. Diagonal steps need the `norm`.
    pub fn with_options(g: G, h: H, operator: K, start: Vec<T>, options: PdhgOptions<T>) -> Result<Self, Error> {
        check_vector("the start", operator.input_len(), &start)?;
        let (known_norm, balanced) = (options.norm.is_some(), options.balanced);
        let scalar = matches!(options.shape, Shape::Scalar);
        require(known_norm || scalar, "a non-linear operator with diagonal steps", "a bound of the norm")?;
        let derivative = Derivative(&operator, &start);
        let mut state = State::new((g, h), &derivative, |x, out| operator.apply(x, out), 0.0, start.clone(), options)?;
        if !balanced {
            state.stop_balancing();
        }
        let (probe, random) = (vec![T::ZERO; start.len()], fastrand::Rng::with_seed(1));
        let watch = (!known_norm).then(|| NormWatch { probe, random, x: state.x.clone(), p: state.p.clone() });
        Ok(Self { state, operator, watch })
    }

    /// The dual variable `p`.
    pub fn dual(&self) -> &[T] {
        &self.state.p.now
    }
}

impl<T: Real, G: Backward<T>, H: Backward<T>, K: NonlinearOperator<T>> Iteration for NonlinearPdhg<T, G, H, K> {
    type Scalar = T;

    fn step(&mut self) -> f64 {
        let Self { state, operator, watch } = self;
        let operator = &*operator;
        let advance = |state: &mut State<T, G, H>| {
            state.step(|x, out| operator.apply(x, out), |x, p, out| Derivative(operator, x).adjoint(p, out))
        };
        let Some(watch) = watch else { return advance(state) };
        watch.x.copy_from(&state.x);
        watch.p.copy_from(&state.p);
        for _ in 0..MOST_TRIALS {
            let residual = advance(state);
            let (norm, limit) =
                (HEADROOM * watch.estimate(&Derivative(operator, state.farthest())), 2.0 * state.steps.norm);
            if norm <= limit {
                state.steps.raise_norm(norm);
                return residual;
            }
            state.steps.raise_norm(limit);
            state.x.copy_from(&watch.x);
            state.p.copy_from(&watch.p);
        }
        f64::NAN
    }

    fn solution(&self) -> &[T] {
        &self.state.x.now
    }
}
