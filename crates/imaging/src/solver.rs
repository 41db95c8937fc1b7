use std::sync::Arc;

use linop::{LinearOperator, Real, vector, with_scratch};
use prox_core::{Coupling, Function, Prox, Step, Value};
use splitting::{Iteration, Stop};

use crate::regularizer::Penalty;

const MOST_ITERATIONS: usize = 100_000;

/// A function with a value and a prox.
pub(crate) trait Convex<T: Real>: Prox<T> + Value<T> {}

impl<T: Real, F: Prox<T> + Value<T>> Convex<T> for F {}

pub(crate) type Term<T> = Arc<dyn Convex<T>>;
pub(crate) type Operator<T> = Arc<dyn LinearOperator<T>>;
pub(crate) type Algorithm<T> = Box<dyn Iteration<Scalar = T> + Send>;

/// An algorithm, ready to run.
pub(crate) struct Method<T> {
    pub(crate) iteration: Algorithm<T>,
    /// The factor by which [`Stop::distance`] may underrate its distance from the minimiser.
    pub(crate) margin: f64,
    /// Whether its residual estimates that distance, and does so sooner.
    pub(crate) estimates_distance: bool,
}

/// `misfit(K u) + penalty(u)`, perhaps over `u >= 0`.
#[derive(Clone)]
pub(crate) struct Objective<T> {
    /// `K`, unless it is the identity.
    pub(crate) operator: Option<Operator<T>>,
    pub(crate) misfit: Term<T>,
    pub(crate) penalty: Penalty<T>,
    pub(crate) non_negative: bool,
}

impl<T: Real> Objective<T> {
    /// The least value that a pixel may take.
    pub(crate) fn floor(&self) -> T {
        if self.non_negative { T::ZERO } else { -T::INFINITY }
    }

    /// The misfit together with the constraint, for a separable misfit of `u` itself.
    pub(crate) fn constrained_misfit(&self) -> Term<T> {
        if self.non_negative { Arc::new(Clipped(self.misfit.clone())) } else { self.misfit.clone() }
    }
}

/// A separable function on `x >= 0`. In one dimension, the constrained prox is the clipped one.
struct Clipped<T>(Term<T>);

impl<T: Real> Function for Clipped<T> {
    fn check_len(&self, len: usize) -> Result<(), prox_core::Error> {
        self.0.check_len(len)
    }
    fn coupling(&self) -> Coupling {
        Coupling::Separable
    }
    fn strong_convexity(&self) -> f64 {
        self.0.strong_convexity()
    }
}

impl<T: Real> Value<T> for Clipped<T> {
    fn value(&self, x: &[T]) -> f64 {
        if x.iter().any(|&x| x < T::ZERO) { f64::INFINITY } else { self.0.value(x) }
    }
}

impl<T: Real> Prox<T> for Clipped<T> {
    fn prox(&self, x: &mut [T], step: Step<'_, T>) {
        self.0.prox(x, step);
        vector::update(x, [], |x, []| x.at_least(T::ZERO));
    }
}

/// What the numbers inside a solver must be multiplied by.
#[derive(Clone, Copy)]
pub(crate) struct Units {
    pub(crate) image: f64,
    pub(crate) objective: f64,
}

/// A regularised problem on its way to the minimiser. Run it like any [`Iteration`]; its solution is the image.
pub struct Solver<T> {
    objective: Objective<T>,
    method: Method<T>,
    units: Units,
    image: Vec<T>,
}

impl<T: Real> Solver<T> {
    pub(crate) fn new(objective: Objective<T>, method: Method<T>, units: Units) -> Self {
        let image = vec![T::ZERO; objective.penalty.grid.pixels()];
        let mut solver = Self { objective, method, units, image };
        solver.take_image();
        solver
    }

    /// The rule that ends a run within the relative distance `tolerance` of the minimiser, or at 100,000 iterations.
    ///
    /// It is mostly [`Stop::distance`] with a margin for the kind of problem: in some, a few pixels creep on after the rest
    /// have settled.
    pub fn stop(&self, tolerance: f64) -> Stop {
        // A single move drowns in rounding long before the many between two checkpoints do.
        if self.method.estimates_distance && tolerance >= 1e-3 {
            return Stop::after(MOST_ITERATIONS).residual(tolerance);
        }
        Stop::after(MOST_ITERATIONS).distance(tolerance / self.method.margin)
    }

    /// The data term plus the regulariser at the current image. For TGV it takes the current slope `w`.
    pub fn objective(&self) -> f64 {
        let Objective { operator, misfit, penalty, non_negative } = &self.objective;
        let (mut x, floor) = (self.method.iteration.solution().to_vec(), self.objective.floor());
        vector::update(&mut x[..self.image.len()], [], |u, []| u.at_least(floor));
        let u = &x[..self.image.len()];
        let misfit = match operator {
            None => misfit.value(u),
            Some(operator) => with_scratch(operator.output_len(), |mean| {
                operator.apply(u, mean);
                let value = misfit.value(mean);
                if value.is_finite() || !non_negative {
                    return value;
                }
                // An FFT rounds a mean of zero to either side.
                vector::update(mean, [], |mean, []| mean.at_least(T::MIN_POSITIVE));
                misfit.value(mean)
            }),
        };
        self.units.objective * (misfit + penalty.value(&x))
    }

    fn take_image(&mut self) {
        let (unit, floor, u) =
            (T::of(self.units.image), self.objective.floor(), &self.method.iteration.solution()[..self.image.len()]);
        vector::update(&mut self.image, [u], move |_, [u]| unit * u.at_least(floor));
    }
}

impl<T: Real> Iteration for Solver<T> {
    type Scalar = T;

    fn step(&mut self) -> f64 {
        // Inside the thread pool, each parallel call saves a sleep and a wake-up.
        let iteration = &mut self.method.iteration;
        let residual =
            if self.objective.penalty.grid.is_shared() { iteration.step() } else { rayon::scope(|_| iteration.step()) };
        self.take_image();
        residual
    }

    fn solution(&self) -> &[T] {
        &self.image
    }
}
