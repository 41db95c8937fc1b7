use linop::{Real, vector};

use crate::{Error, Operator};

/// An iterate with its image, so that the residual belongs to the solution that is reported.
#[derive(Debug, Clone)]
pub(super) struct Point<T> {
    pub(super) x: Vec<T>,
    pub(super) image: Vec<T>,
    /// `|T x - x|`.
    pub(super) gap: f64,
    /// Fixed at the start: against the current length, a drift would look convergent and a limit of 0 would not.
    scale: f64,
}

impl<T: Real> Point<T> {
    pub(super) fn new(operator: &impl Operator<Scalar = T>, start: Vec<T>) -> Result<Self, Error> {
        linop::Error::check_vector("the start", operator.dimension(), &start)?;
        let mut point = Self { image: start.clone(), x: start, gap: 0.0, scale: 0.0 };
        point.evaluate(operator);
        point.scale = vector::norm(&point.x).max(vector::norm(&point.image));
        Ok(point)
    }

    /// Applies the operator after `x` has changed.
    pub(super) fn evaluate(&mut self, operator: &impl Operator<Scalar = T>) {
        operator.apply(&self.x, &mut self.image);
        self.gap = vector::distance(&self.x, &self.image);
    }

    /// `x = T x`.
    pub(super) fn advance(&mut self, operator: &impl Operator<Scalar = T>) {
        std::mem::swap(&mut self.x, &mut self.image);
        self.evaluate(operator);
    }

    pub(super) fn residual(&self) -> f64 {
        if self.gap.is_finite() { vector::ratio(self.gap, self.scale) } else { f64::NAN }
    }
}
