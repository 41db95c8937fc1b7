use sprs::{CsMatI, SpIndex};

use crate::{LinearOperator, Real};

/// `out[outer] += sum` over each compressed row or column.
fn gather<T: Real, I: SpIndex, P: SpIndex>(matrix: &CsMatI<T, I, P>, input: &[T], out: &mut [T]) {
    for (line, out) in matrix.outer_iterator().zip(out) {
        *out += T::of(line.iter().map(|(inner, a)| a.as_f64() * input[inner].as_f64()).sum());
    }
}

/// Adds each compressed row or column to `out`, times its entry of `input`.
fn scatter<T: Real, I: SpIndex, P: SpIndex>(matrix: &CsMatI<T, I, P>, input: &[T], out: &mut [T]) {
    for (line, &factor) in matrix.outer_iterator().zip(input) {
        for (inner, &a) in line.iter() {
            out[inner] += a * factor;
        }
    }
}

/// A sparse matrix, by rows or by columns.
impl<T: Real, I: SpIndex, P: SpIndex> LinearOperator<T> for CsMatI<T, I, P> {
    fn input_len(&self) -> usize {
        self.cols()
    }
    fn output_len(&self) -> usize {
        self.rows()
    }
    fn apply(&self, x: &[T], y: &mut [T]) {
        assert_eq!((y.len(), x.len()), self.shape(), "the vectors do not fit the matrix");
        y.fill(T::ZERO);
        if self.is_csr() { gather(self, x, y) } else { scatter(self, x, y) }
    }
    fn add_adjoint(&self, y: &[T], x: &mut [T]) {
        assert_eq!((y.len(), x.len()), self.shape(), "the vectors do not fit the matrix");
        if self.is_csr() { scatter(self, y, x) } else { gather(self, y, x) }
    }
    fn abs_row_sums(&self) -> Option<Vec<T>> {
        Some(abs_sums(self, self.rows(), |(row, _)| row))
    }
    fn abs_column_sums(&self) -> Option<Vec<T>> {
        Some(abs_sums(self, self.cols(), |(_, column)| column))
    }
}

fn abs_sums<T: Real, I: SpIndex, P: SpIndex>(matrix: &CsMatI<T, I, P>, len: usize, line: fn((I, I)) -> I) -> Vec<T> {
    let mut sums = vec![T::ZERO; len];
    for (a, place) in matrix {
        sums[line(place).index()] += a.abs();
    }
    sums
}
