use linop::{Real, vector};

use super::point::Point;
use super::secants::Secants;
use crate::error::require;
use crate::{Error, Iteration, Operator, Relaxed};

const MOST_MEMORY: usize = 100;

/// The n-th extrapolation may leave the plain step by `REACH / n^DECAY` first steps, which has a finite sum.
const REACH: f64 = 1e6;
const DECAY: f64 = 1.1;

/// Nor may it leave the plain step by more than this many times the distance from the start.
const TRUST: f64 = 2.0;

/// Anderson acceleration (type II) with a safeguard.
///
/// Each step proposes the affine combination of the latest images whose `T x - x` is shortest to first order.
/// The proposal is cut back to within a summable distance of the plain step `T x`, and taken only if it lowers the
/// residual and does not run against that step. Otherwise the memory is cleared and the plain step is taken,
/// which may cost a second application.
/// So the iterates converge whenever `T` is nonexpansive and has a fixed point: an operator that is not known
/// to be averaged is replaced by `(I + T) / 2`. The residual is that of [`Picard`](crate::Picard) on the operator in use.
///
/// It gains most on slow, nearly affine operators. On one with kinks it can need more steps than the plain iteration.
///
/// ```
/// use fixedpoint::{Anderson, Iteration, Map, Regularity, Status, Stop};
///
/// let slow = Map::new(1, Regularity::contractive(0.999)?, |x: &mut [f64]| x[0] = 0.999 * x[0] + 1.0);
/// let mut anderson = Anderson::new(slow, vec![0.0], 5)?;
/// assert_eq!(anderson.run(&Stop::after(12).residual(1e-9)).status, Status::Converged);
/// assert!((anderson.solution()[0] - 1000.0).abs() < 1e-5);
/// # Ok::<(), fixedpoint::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Anderson<A: Operator> {
    operator: Relaxed<A>,
    point: Point<A::Scalar>,
    next: Point<A::Scalar>,
    secants: Secants<A::Scalar>,
    start: Vec<A::Scalar>,
    first_gap: f64,
    accepted: usize,
}

impl<A: Operator> Anderson<A> {
    /// The iteration from `start` that remembers 1 to 100 steps, in two vectors each. 5 to 10 is usual.
    pub fn new(operator: A, start: Vec<A::Scalar>, memory: usize) -> Result<Self, Error> {
        require((1..=MOST_MEMORY).contains(&memory), "the memory", "from 1 to 100", memory as f64)?;
        let lambda = if operator.regularity().is_averaged() { 1.0 } else { 0.5 };
        let operator = operator.relaxed(lambda)?;
        let point = Point::new(&operator, start.clone())?;
        let secants = Secants::new(memory, point.x.len());
        Ok(Self { operator, next: point.clone(), secants, start, first_gap: point.gap, point, accepted: 0 })
    }

    /// How many of the steps so far were extrapolated.
    pub fn accelerated_steps(&self) -> usize {
        self.accepted
    }

    fn try_extrapolation(&mut self) -> bool {
        let Self { point, next, .. } = self;
        if !self.secants.extrapolate(point, &mut next.x) {
            return false;
        }
        // Where the residual is nearly constant, a long jump can lower it and still land far from any fixed point.
        let trusted = TRUST * vector::distance(&point.image, &self.start);
        let reach = trusted.min(REACH * self.first_gap / ((self.accepted + 1) as f64).powf(DECAY));
        let jump = vector::distance(&next.x, &point.image);
        // Every fixed point lies ahead of the plain step's direction, but the residual may also fall behind it.
        let ahead = vector::sum([&next.x, &point.image, &point.x], |[y, tx, x]| (y - x).as_f64() * (tx - x).as_f64());
        if !(jump.is_finite() && ahead > 0.0) {
            return false;
        }
        if jump > reach {
            let share = A::Scalar::of(reach / jump);
            vector::update(&mut next.x, [&point.image], move |far, [plain]| plain + share * (far - plain));
        }
        next.evaluate(&self.operator);
        next.gap < point.gap
    }
}

impl<A: Operator> Iteration for Anderson<A> {
    type Scalar = A::Scalar;

    fn step(&mut self) -> f64 {
        if self.try_extrapolation() {
            self.accepted += 1;
        } else {
            self.secants.clear();
            self.next.x.copy_from_slice(&self.point.image);
            self.next.evaluate(&self.operator);
        }
        self.secants.push(&self.point, &self.next);
        std::mem::swap(&mut self.point, &mut self.next);
        self.point.residual()
    }
    fn solution(&self) -> &[A::Scalar] {
        &self.point.x
    }
}
