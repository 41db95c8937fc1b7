use linop::{LinearOperator, Real};

use crate::Error;

/// The known pixels of an image. As an operator it sets the others to zero.
#[derive(Debug, Clone)]
pub struct Mask {
    known: Vec<bool>,
}

impl Mask {
    /// One flag for each pixel, of which at least one is set.
    pub fn new(known: Vec<bool>) -> Result<Self, Error> {
        if known.contains(&true) { Ok(Self { known }) } else { Err(Error::NothingKnown) }
    }

    /// Whether each pixel is known.
    pub fn known(&self) -> &[bool] {
        &self.known
    }

    /// 1 for each known pixel and 0 for the others.
    pub(crate) fn weights<T: Real>(&self) -> Vec<T> {
        self.known.iter().map(|&known| if known { T::ONE } else { T::ZERO }).collect()
    }
}

impl<T: Real> LinearOperator<T> for Mask {
    fn input_len(&self) -> usize {
        self.known.len()
    }

    fn output_len(&self) -> usize {
        self.known.len()
    }

    fn apply(&self, x: &[T], y: &mut [T]) {
        self.adjoint(x, y);
    }

    fn add_adjoint(&self, y: &[T], x: &mut [T]) {
        assert_eq!([x.len(), y.len()], [self.known.len(); 2], "the vectors do not fit the mask");
        for ((x, &y), &known) in x.iter_mut().zip(y).zip(&self.known) {
            *x += if known { y } else { T::ZERO };
        }
    }

    fn norm_bound(&self) -> Option<f64> {
        Some(1.0)
    }

    fn abs_row_sums(&self) -> Option<Vec<T>> {
        Some(self.weights())
    }

    fn abs_column_sums(&self) -> Option<Vec<T>> {
        Some(self.weights())
    }
}
