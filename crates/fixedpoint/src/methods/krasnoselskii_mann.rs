use super::point::Point;
use crate::combine::move_towards;
use crate::error::require;
use crate::{Error, Iteration, Operator};

/// The Krasnoselskii-Mann iteration `x <- x + lambda (T x - x)`.
///
/// It converges for a nonexpansive `T` with a fixed point if `0 < lambda < 1 / (1 - alpha)`, `alpha` being the
/// operator's [identity weight](crate::Regularity::identity_weight). The residual is that of [`Picard`](crate::Picard).
///
/// ```
/// use fixedpoint::{Iteration, KrasnoselskiiMann, Map, Regularity, Stop};
///
/// let mirror = Map::new(2, Regularity::NONEXPANSIVE, |x: &mut [f64]| x[1] = -x[1]);
/// let mut averaged = KrasnoselskiiMann::new(mirror, vec![3.0, 4.0], 0.5)?;
/// let _ = averaged.run(&Stop::after(1));
/// assert_eq!(averaged.solution(), [3.0, 0.0]);
/// # Ok::<(), fixedpoint::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct KrasnoselskiiMann<A: Operator> {
    operator: A,
    lambda: f64,
    point: Point<A::Scalar>,
}

impl<A: Operator> KrasnoselskiiMann<A> {
    /// The iteration from `start`. An operator that is not known to be nonexpansive is taken to have `alpha = 0`.
    pub fn new(operator: A, start: Vec<A::Scalar>, lambda: f64) -> Result<Self, Error> {
        let alpha = operator.regularity().identity_weight().unwrap_or(0.0);
        let averaged = lambda > 0.0 && lambda * (1.0 - alpha) < 1.0;
        require(averaged, "the relaxation", "between 0 and 1 / (1 - the operator's identity weight)", lambda)?;
        Ok(Self { point: Point::new(&operator, start)?, operator, lambda })
    }
}

impl<A: Operator> Iteration for KrasnoselskiiMann<A> {
    type Scalar = A::Scalar;

    fn step(&mut self) -> f64 {
        move_towards(&mut self.point.x, &self.point.image, self.lambda);
        self.point.evaluate(&self.operator);
        self.point.residual()
    }
    fn solution(&self) -> &[A::Scalar] {
        &self.point.x
    }
}
