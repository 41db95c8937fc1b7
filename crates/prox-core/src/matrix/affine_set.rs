use linop::{DenseMatrix, LinearOperator, Real, vector, with_scratch};

use super::factor::{Factors, convert};
use crate::error::{check_argument, require};
use crate::scalar::{indicator, slack};
use crate::{Conjugate, Error, Function, Prox, Step, Value};

/// The indicator of `A x = b`, for a matrix of any rank.
///
/// The prox is `x - A^+ (A x - b)`, through an orthonormal basis of the rows that the constructor finds.
/// The conjugate is `<A^+ b, p>` on the range of `A^T`.
#[derive(Debug, Clone)]
pub struct AffineSet<T> {
    /// The set is `basis x = coordinates`, with orthonormal rows.
    basis: DenseMatrix<T>,
    coordinates: Vec<T>,
}

impl<T: Real> AffineSet<T> {
    /// The solutions of `matrix x = b`, of which there must be one. The rows are scaled to length 1, and then
    /// singular values within the rounding of `T` count as 0.
    pub fn new(matrix: &DenseMatrix<T>, b: &[T]) -> Result<Self, Error> {
        let (rows, columns) = (matrix.output_len(), matrix.input_len());
        Error::check_count("the number of rows and of columns", rows.min(columns))?;
        linop::Error::check_vector("the right-hand side", rows, b)?;
        let (mut entries, mut b) = (convert::<T, f64>(matrix.entries()), convert::<T, f64>(b));
        let solvable = |holds| require(holds, "the right-hand side", "in the range of the matrix");
        for (row, b) in entries.chunks_exact_mut(columns).zip(&mut b) {
            match vector::norm(row) {
                0.0 => solvable(*b == 0.0)?,
                length => {
                    vector::scale(row, 1.0 / length);
                    *b /= length;
                }
            }
        }
        let Factors { values, left, right } = Factors::singular(&entries, rows, columns);
        // The entries are rounded in `T`, the decomposition in `f64`.
        let noise = values[0] * (4.0 * T::EPSILON.as_f64()).max(4.0 * f64::EPSILON * rows.max(columns) as f64);
        let rank = values.iter().take_while(|&&value| value > noise).count();
        let mut coordinates = Vec::with_capacity(rank);
        for (left, value) in left.iter().zip(&values).take(rank) {
            let along = vector::dot(left, &b);
            vector::axpy(&mut b, -along, left);
            coordinates.push(along / value);
        }
        solvable(vector::norm(&b) <= slack::<T>() * values[0] * vector::norm(&coordinates))?;
        let basis = DenseMatrix::new(rank, columns, convert(&right[..rank].concat()))?;
        Ok(Self { basis, coordinates: convert(&coordinates) })
    }

    /// Writes `basis x - factor coordinates`.
    fn offset(&self, x: &[T], factor: f64, out: &mut [T]) {
        self.basis.apply(x, out);
        vector::axpy(out, T::of(-factor), &self.coordinates);
    }
}

impl<T: Real> Function for AffineSet<T> {
    fn check_len(&self, len: usize) -> Result<(), Error> {
        check_argument(self.basis.input_len(), len)
    }
}

impl<T: Real> Value<T> for AffineSet<T> {
    fn value(&self, x: &[T]) -> f64 {
        with_scratch(self.coordinates.len(), |offset| {
            self.offset(x, 1.0, offset);
            indicator::<T>(vector::norm(offset), vector::norm(x))
        })
    }
}

impl<T: Real> Conjugate<T> for AffineSet<T> {
    fn conjugate_value(&self, p: &[T]) -> f64 {
        with_scratch(p.len() + self.coordinates.len(), |buffer| {
            let (back, along) = buffer.split_at_mut(p.len());
            self.basis.apply(p, along);
            self.basis.adjoint(along, back);
            vector::dot(along, &self.coordinates) + indicator::<T>(vector::distance(back, p), vector::norm(p))
        })
    }
}

impl<T: Real> Prox<T> for AffineSet<T> {
    fn prox(&self, x: &mut [T], _: Step<'_, T>) {
        if self.coordinates.len() == x.len() {
            return self.basis.adjoint(&self.coordinates, x);
        }
        with_scratch(self.coordinates.len(), |offset| {
            // A much shorter result carries the rounding of the argument, which another pass removes.
            let mut length = f64::INFINITY;
            while 8.0 * vector::norm(x) < length {
                length = vector::norm(x);
                self.offset(x, 1.0, offset);
                vector::scale(offset, -T::ONE);
                self.basis.add_adjoint(offset, x);
            }
        });
    }
    fn conjugate_prox(&self, p: &mut [T], step: Step<'_, T>) {
        with_scratch(self.coordinates.len(), |offset| {
            self.offset(p, step.shared(), offset);
            self.basis.adjoint(offset, p);
        });
    }
}
