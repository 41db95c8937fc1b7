//! All calls of `faer`, in `f64` alone because each instance of its decompositions is slow to compile.

use faer::{Mat, MatRef, Side};
use linop::{Real, vector};

/// `X = sum_k values[k] left[k] right[k]^T`. The values are NaN if `X` is not finite or the decomposition fails.
pub(super) struct Factors {
    pub(super) values: Vec<f64>,
    pub(super) left: Vec<Vec<f64>>,
    pub(super) right: Vec<Vec<f64>>,
}

pub(super) fn convert<T: Real, U: Real>(x: &[T]) -> Vec<U> {
    x.iter().map(|x| U::of(x.as_f64())).collect()
}

/// The matrix divided by its largest entry, which keeps the iterations clear of overflow, and that entry.
fn normalised(entries: &[f64], rows: usize, columns: usize) -> Option<(Mat<f64>, f64)> {
    assert_eq!(entries.len(), rows * columns, "the matrix has the wrong length");
    let scale = crate::level::largest(entries, f64::abs).at_least(f64::MIN_POSITIVE);
    scale.is_finite().then(|| (Mat::from_fn(rows, columns, |i, j| entries[i * columns + j] / scale), scale))
}

fn columns_of(matrix: MatRef<'_, f64>) -> Vec<Vec<f64>> {
    matrix.col_iter().map(|column| column.iter().copied().collect()).collect()
}

/// The singular values of a row-major matrix, without the cost of its vectors.
pub(super) fn singular_values(entries: &[f64], rows: usize, columns: usize) -> Vec<f64> {
    let values = normalised(entries, rows, columns)
        .and_then(|(matrix, scale)| Some(matrix.singular_values().ok()?.iter().map(|value| scale * value).collect()));
    values.unwrap_or_else(|| vec![f64::NAN; rows.min(columns)])
}

impl Factors {
    fn failed(rows: usize, columns: usize) -> Self {
        let vectors = |len| vec![vec![f64::NAN; len]; rows.min(columns)];
        Self { values: vec![f64::NAN; rows.min(columns)], left: vectors(rows), right: vectors(columns) }
    }

    /// The thin singular value decomposition of a row-major matrix, largest value first.
    pub(super) fn singular(entries: &[f64], rows: usize, columns: usize) -> Self {
        let factors = normalised(entries, rows, columns).and_then(|(matrix, scale)| {
            let svd = matrix.thin_svd().ok()?;
            let values = svd.S().column_vector().iter().map(|value| scale * value).collect();
            Some(Self { values, left: columns_of(svd.U()), right: columns_of(svd.V()) })
        });
        factors.unwrap_or_else(|| Self::failed(rows, columns))
    }

    /// The eigendecomposition of a symmetric matrix.
    pub(super) fn symmetric(entries: &[f64], order: usize) -> Self {
        let factors = normalised(entries, order, order).and_then(|(matrix, scale)| {
            let eigen = matrix.self_adjoint_eigen(Side::Lower).ok()?;
            let values = eigen.S().column_vector().iter().map(|value| scale * value).collect();
            Some(Self { values, left: columns_of(eigen.U()), right: columns_of(eigen.U()) })
        });
        factors.unwrap_or_else(|| Self::failed(order, order))
    }

    /// The row-major matrix with the same vectors and the values that `change` makes of these.
    pub(super) fn rebuild<T: Real>(&self, change: impl FnOnce(&mut [T])) -> Vec<f64> {
        let mut values = convert::<f64, T>(&self.values);
        change(&mut values);
        let columns = self.right[0].len();
        let mut entries = vec![0.0; self.left[0].len() * columns];
        for (i, row) in entries.chunks_exact_mut(columns).enumerate() {
            for ((value, left), right) in values.iter().zip(&self.left).zip(&self.right) {
                if *value != T::ZERO || left[i].is_nan() {
                    vector::axpy(row, value.as_f64() * left[i], right);
                }
            }
        }
        entries
    }
}

/// `value(spectrum)`. If that is infinite, values that are mere rounding beside `size` get a second chance as zeros.
pub(super) fn value_of_spectrum<T: Real>(spectrum: &[f64], size: f64, value: impl Fn(&[T]) -> f64) -> f64 {
    let mut spectrum = convert::<f64, T>(spectrum);
    match value(&spectrum) {
        f64::INFINITY => {
            let noise = T::of(crate::scalar::slack::<T>() * size);
            vector::update(&mut spectrum, [], move |v, []| if v.abs() <= noise { T::ZERO } else { v });
            value(&spectrum)
        }
        finite => finite,
    }
}
