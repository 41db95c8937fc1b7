use super::point::Point;
use crate::{Error, Iteration, Operator};

/// Picard's iteration `x <- T x`.
///
/// It converges for a contraction (Banach), and for an averaged operator that has a fixed point (Opial). It runs
/// on any operator; [`Orbit`](crate::Orbit) tells what it does there. The residual is `|T x - x|` relative to the
/// longer of the start and its image, here and in this crate's other iterations.
///
/// ```
/// use fixedpoint::{Iteration, Map, Picard, Regularity, Stop};
///
/// let halve = Map::new(1, Regularity::contractive(0.5)?, |x: &mut [f64]| x[0] = x[0] / 2.0 + 1.0);
/// let mut picard = Picard::new(halve, vec![0.0])?;
/// let _ = picard.run(&Stop::after(10));
/// assert_eq!(picard.error_bound(), Some(2.0 - picard.solution()[0]));
/// # Ok::<(), fixedpoint::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Picard<A: Operator> {
    operator: A,
    point: Point<A::Scalar>,
}

impl<A: Operator> Picard<A> {
    /// The iteration of `operator` from `start`.
    pub fn new(operator: A, start: Vec<A::Scalar>) -> Result<Self, Error> {
        Ok(Self { point: Point::new(&operator, start)?, operator })
    }

    /// For a contraction, Banach's bound `|T x - x| / (1 - L)` of the distance to the fixed point.
    pub fn error_bound(&self) -> Option<f64> {
        let constant = self.operator.regularity().lipschitz_constant().filter(|&constant| constant < 1.0)?;
        Some(self.point.gap / (1.0 - constant))
    }
}

impl<A: Operator> Iteration for Picard<A> {
    type Scalar = A::Scalar;

    fn step(&mut self) -> f64 {
        self.point.advance(&self.operator);
        self.point.residual()
    }
    fn solution(&self) -> &[A::Scalar] {
        &self.point.x
    }
}
