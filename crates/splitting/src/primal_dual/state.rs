use linop::{LinearOperator, Real};
use prox_core::Function;

use super::options::PdhgOptions;
use super::steps::StepPair;
use crate::balance::{Balance, Reduction, SHORTEST_EPOCH, natural_step, travel};
use crate::error::{check_vector, or_zeros, parameter, require};
use crate::passes::step_from;
use crate::sweep::{residual, square, sweep};
use crate::{Backward, Error};

/// The first `1 / tau` is at most this multiple of what the data terms suggest.
const GREATEST_STIFFNESS: f64 = 1e3;

/// The primal or the dual variable.
#[derive(Debug, Clone)]
pub(super) struct Side<T> {
    pub(super) now: Vec<T>,
    /// The extrapolated point between steps if this side has one, and the next iterate within a step.
    spare: Vec<T>,
}

impl<T: Real> Side<T> {
    fn new(start: Vec<T>) -> Self {
        Self { spare: start.clone(), now: start }
    }

    pub(super) fn copy_from(&mut self, other: &Self) {
        self.now.copy_from_slice(&other.now);
        self.spare.copy_from_slice(&other.spare);
    }

    /// Makes `spare` the iterate, and returns the squares of the move and of the iterate.
    fn accept(&mut self, theta: Option<f64>) -> [f64; 2] {
        std::mem::swap(&mut self.now, &mut self.spare);
        let terms = |old: T, new: T| [square(new - old), square(new)];
        match theta.map(T::of) {
            Some(theta) => {
                sweep([&mut self.spare], [&self.now], |[old], [new]| ([new + theta * (new - old)], terms(old, new)))
            }
            None => sweep([], [&self.spare, &self.now], |[], [old, new]| ([], terms(old, new))),
        }
    }
}

#[derive(Debug, Clone)]
enum Schedule<T> {
    Fixed,
    Balanced(Balance<T>),
    /// With this modulus of strong convexity, in the metric of the primal shape.
    Accelerated(f64),
}

/// All of a primal-dual algorithm except its operator.
#[derive(Debug, Clone)]
pub(super) struct State<T, G, H> {
    pub(super) g: G,
    pub(super) h: H,
    pub(super) x: Side<T>,
    pub(super) p: Side<T>,
    pub(super) steps: StepPair<T>,
    pub(super) reduction: Reduction,
    schedule: Schedule<T>,
    extrapolate_dual: bool,
    theta: f64,
    /// The weighted square of the extrapolated side's last move, which still acts on the next step.
    pending: f64,
}

impl<T: Real, G: Backward<T>, H: Backward<T>> State<T, G, H> {
    /// `lipschitz` belongs to the gradient of a third term. `image(x, out)` gives the argument of `h`.
    pub(super) fn new(
        (mut g, mut h): (G, H),
        operator: &dyn LinearOperator<T>,
        image: impl FnOnce(&[T], &mut [T]),
        lipschitz: f64,
        start: Vec<T>,
        mut options: PdhgOptions<T>,
    ) -> Result<Self, Error> {
        check_vector("the start", operator.input_len(), &start)?;
        let dual = or_zeros("the dual start", operator.output_len(), options.dual_start.take())?;
        g.prepare(start.len())?;
        h.prepare(dual.len())?;
        let theta = options.theta.unwrap_or(1.0);
        parameter("theta", "between 0 and 1", theta, (0.0..=1.0).contains(&theta))?;
        let convexity = g.function().strong_convexity();
        if options.accelerated {
            require(convexity > 0.0, "acceleration", "a strongly convex g")?;
            let plain = !options.extrapolate_dual && !options.balanced && lipschitz == 0.0;
            require(plain, "acceleration", "primal extrapolation, no balancing and no smooth term")?;
        }
        let mut steps = StepPair::new([&g.function(), &h.function()], operator, lipschitz, &mut options)?;
        let (x, mut p, reduction) = (Side::new(start), Side::new(dual), options.reduction);

        let automatic = options.tau.is_none() && options.sigma.is_none();
        if automatic {
            let from_h = h.exact().filter(|_| !options.accelerated).and_then(|h| {
                let at =
                    |point: &[T]| natural_step(h, point, steps.sigma.shape().reciprocal(), &reduction).map(f64::recip);
                image(&x.now, &mut p.spare);
                let at_start = at(&p.spare)?;
                // A norm in `h` is least at zero, so only a data term counts there, whatever the norm's weight.
                p.spare.fill(T::ZERO);
                Some(at(&p.spare).map_or(at_start, |at_zero| at_start.min(GREATEST_STIFFNESS * at_zero)))
            });
            p.spare.copy_from_slice(&p.now);
            let curvature = (convexity / steps.tau.mean_reciprocal).max(lipschitz * steps.tau.range[1]);
            let from_g = curvature / steps.norm.powi(2);
            // A huge weight in `h` suggests a `tau` so short that `x` would seem to be at rest.
            let limit = if curvature > 0.0 { GREATEST_STIFFNESS * from_g } else { f64::INFINITY };
            steps.set_sigma(from_h.unwrap_or(from_g).min(limit));
        }
        let schedule = if options.accelerated {
            Schedule::Accelerated(convexity * steps.tau.range[0])
        } else if automatic || options.balanced {
            Schedule::Balanced(Balance::new(&x.now, &p.now, SHORTEST_EPOCH))
        } else {
            Schedule::Fixed
        };
        let extrapolate_dual = options.extrapolate_dual;
        Ok(Self { g, h, x, p, steps, reduction, schedule, extrapolate_dual, theta, pending: 0.0 })
    }

    /// The point at which the operator is next applied, or was last.
    pub(super) fn farthest(&self) -> &[T] {
        if self.extrapolate_dual { &self.x.now } else { &self.x.spare }
    }

    pub(super) fn stop_balancing(&mut self) {
        if matches!(self.schedule, Schedule::Balanced(_)) {
            self.schedule = Schedule::Fixed;
        }
    }

    /// One iteration. `image(x, out)` sets `out = A x`; `slope(x, p, out)` sets `out = A^T p`, plus any gradient at `x`.
    pub(super) fn step(&mut self, image: impl FnOnce(&[T], &mut [T]), slope: impl FnOnce(&[T], &[T], &mut [T])) -> f64 {
        // The steps change between the halves: an extrapolation and the update that uses it must share them.
        let (primal, dual);
        if self.extrapolate_dual {
            slope(&self.x.now, &self.p.spare, &mut self.x.spare);
            self.descend();
            primal = self.x.accept(None);
            self.rebalance();
            image(&self.x.now, &mut self.p.spare);
            self.ascend();
            dual = self.p.accept(Some(self.theta));
        } else {
            image(&self.x.spare, &mut self.p.spare);
            self.ascend();
            dual = self.p.accept(None);
            self.rebalance();
            slope(&self.x.now, &self.p.now, &mut self.x.spare);
            self.descend();
            let theta = self.theta * self.accelerate();
            primal = self.x.accept(Some(theta));
        }
        let (a, b) = (self.steps.tau.weight(), self.steps.sigma.weight());
        let [dx, dp, length] = self.reduction.total([a * primal[0], b * dual[0], a * primal[1] + b * dual[1]]);
        let (leading, extrapolated) = if self.extrapolate_dual { (dx, dp) } else { (dp, dx) };
        let earlier = std::mem::replace(&mut self.pending, extrapolated);
        residual(leading + extrapolated.at_least(earlier), length)
    }

    fn descend(&mut self) {
        let tau = self.steps.tau.view();
        step_from(&self.x.now, -1.0, tau, &mut self.x.spare);
        self.g.backward(&mut self.x.spare, tau);
    }

    fn ascend(&mut self) {
        let sigma = self.steps.sigma.view();
        step_from(&self.p.now, 1.0, sigma, &mut self.p.spare);
        self.h.conjugate_backward(&mut self.p.spare, sigma);
    }

    fn rebalance(&mut self) {
        let Schedule::Balanced(balance) = &mut self.schedule else { return };
        if balance.due() {
            let primal = self.reduction.total(travel(&mut balance.primal, &self.x.now, self.steps.tau.view()));
            let dual = self.reduction.total(travel(&mut balance.dual, &self.p.now, self.steps.sigma.view()));
            self.steps.set_sigma(self.steps.sigma.factor / balance.factor(primal, dual));
        }
    }

    /// Returns the factor by which `tau` has shrunk.
    fn accelerate(&mut self) -> f64 {
        let Schedule::Accelerated(convexity) = self.schedule else { return 1.0 };
        // Any share of the modulus converges. This takes half of it.
        let shrinkage = (1.0 + convexity * self.steps.tau.factor).sqrt().recip();
        self.steps.tau.factor *= shrinkage;
        self.steps.sigma.factor /= shrinkage;
        shrinkage
    }
}
