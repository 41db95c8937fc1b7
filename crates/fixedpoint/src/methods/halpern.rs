use super::point::Point;
use crate::combine::move_towards;
use crate::{Error, Iteration, Operator};

/// Halpern's iteration `x_k = (x_0 + k T x_{k-1}) / (k + 1)`.
///
/// For a nonexpansive `T` it converges to the fixed point `x*` that is nearest to the start, with
/// `|T x_k - x_k| <= 2 |x_0 - x*| / (k + 1)`. It is seldom faster than that, even for a contraction.
/// The residual is that of [`Picard`](crate::Picard).
///
/// ```
/// use fixedpoint::{Halpern, Iteration, Map, Regularity, Stop};
///
/// let swap = Map::new(2, Regularity::NONEXPANSIVE, |x: &mut [f64]| x.swap(0, 1));
/// let mut halpern = Halpern::new(swap, vec![0.0, 2.0])?;
/// let _ = halpern.run(&Stop::after(1000).residual(1e-3));
/// assert!((halpern.solution()[0] - 1.0).abs() < 1e-2);
/// # Ok::<(), fixedpoint::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Halpern<A: Operator> {
    operator: A,
    anchor: Vec<A::Scalar>,
    steps: usize,
    point: Point<A::Scalar>,
}

impl<A: Operator> Halpern<A> {
    /// The iteration that starts from, and is anchored at, `start`.
    pub fn new(operator: A, start: Vec<A::Scalar>) -> Result<Self, Error> {
        Ok(Self { point: Point::new(&operator, start.clone())?, operator, anchor: start, steps: 0 })
    }
}

impl<A: Operator> Iteration for Halpern<A> {
    type Scalar = A::Scalar;

    fn step(&mut self) -> f64 {
        self.steps += 1;
        move_towards(&mut self.point.image, &self.anchor, 1.0 / (self.steps + 1) as f64);
        self.point.advance(&self.operator);
        self.point.residual()
    }
    fn solution(&self) -> &[A::Scalar] {
        &self.point.x
    }
}
