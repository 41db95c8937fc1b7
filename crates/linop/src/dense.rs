use crate::{Error, LinearOperator, Real, vector};

/// A matrix stored row by row.
#[derive(Debug, Clone, PartialEq)]
pub struct DenseMatrix<T> {
    rows: usize,
    columns: usize,
    entries: Vec<T>,
}

impl<T: Real> DenseMatrix<T> {
    /// The matrix with these finite entries, in row-major order.
    pub fn new(rows: usize, columns: usize, entries: Vec<T>) -> Result<Self, Error> {
        Error::check_len("the matrix", rows.saturating_mul(columns), entries.len())?;
        Error::check_finite("the matrix", &entries)?;
        Ok(Self { rows, columns, entries })
    }

    /// Writes out a small operator, by one application for each column.
    pub fn from_operator(operator: &impl LinearOperator<T>) -> Self {
        let (rows, columns) = (operator.output_len(), operator.input_len());
        let mut entries = vec![T::ZERO; rows * columns];
        let (mut unit, mut column) = (vec![T::ZERO; columns], vec![T::ZERO; rows]);
        for j in 0..columns {
            unit[j] = T::ONE;
            operator.apply(&unit, &mut column);
            unit[j] = T::ZERO;
            for (i, &entry) in column.iter().enumerate() {
                entries[i * columns + j] = entry;
            }
        }
        Self { rows, columns, entries }
    }

    /// The entries, in row-major order.
    pub fn entries(&self) -> &[T] {
        &self.entries
    }

    fn each_row(&self) -> impl Iterator<Item = &[T]> {
        (0..self.rows).map(|i| &self.entries[i * self.columns..][..self.columns])
    }
}

impl<T: Real> LinearOperator<T> for DenseMatrix<T> {
    fn input_len(&self) -> usize {
        self.columns
    }
    fn output_len(&self) -> usize {
        self.rows
    }
    fn apply(&self, x: &[T], y: &mut [T]) {
        assert_eq!(y.len(), self.rows, "the output has the wrong length");
        for (y, row) in y.iter_mut().zip(self.each_row()) {
            *y = T::of(vector::dot(row, x));
        }
    }
    fn add_adjoint(&self, y: &[T], x: &mut [T]) {
        assert_eq!(y.len(), self.rows, "the adjoint's input has the wrong length");
        for (&y, row) in y.iter().zip(self.each_row()) {
            vector::axpy(x, y, row);
        }
    }
    fn abs_row_sums(&self) -> Option<Vec<T>> {
        Some(self.each_row().map(|row| T::of(vector::sum([row], |[a]| a.abs().as_f64()))).collect())
    }
    fn abs_column_sums(&self) -> Option<Vec<T>> {
        let mut sums = vec![T::ZERO; self.columns];
        for row in self.each_row() {
            vector::update(&mut sums, [row], |sum, [a]| sum + a.abs());
        }
        Some(sums)
    }
}
