use faer::Mat;

use crate::{LinearOperator, Real, vector};

/// A dense `faer` matrix.
impl<T: Real> LinearOperator<T> for Mat<T> {
    fn input_len(&self) -> usize {
        self.ncols()
    }
    fn output_len(&self) -> usize {
        self.nrows()
    }
    fn apply(&self, x: &[T], y: &mut [T]) {
        assert_eq!((y.len(), x.len()), self.shape(), "the vectors do not fit the matrix");
        y.fill(T::ZERO);
        for (j, &x) in x.iter().enumerate() {
            vector::axpy(y, x, self.col_as_slice(j));
        }
    }
    fn add_adjoint(&self, y: &[T], x: &mut [T]) {
        assert_eq!((y.len(), x.len()), self.shape(), "the vectors do not fit the matrix");
        for (j, x) in x.iter_mut().enumerate() {
            *x += T::of(vector::dot(self.col_as_slice(j), y));
        }
    }
    fn abs_row_sums(&self) -> Option<Vec<T>> {
        Some((0..self.nrows()).map(|i| (0..self.ncols()).map(|j| self[(i, j)].abs()).sum()).collect())
    }
    fn abs_column_sums(&self) -> Option<Vec<T>> {
        Some((0..self.ncols()).map(|j| self.col_as_slice(j).iter().map(T::abs).sum()).collect())
    }
}
