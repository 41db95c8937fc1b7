use crate::{Error, LinearOperator, Real, vector};

/// The identity on vectors of one length.
#[derive(Debug, Clone, Copy)]
pub struct Identity {
    len: usize,
}

impl Identity {
    /// The `len x len` identity.
    pub fn new(len: usize) -> Self {
        Self { len }
    }
}

impl<T: Real> LinearOperator<T> for Identity {
    fn input_len(&self) -> usize {
        self.len
    }
    fn output_len(&self) -> usize {
        self.len
    }
    fn apply(&self, x: &[T], y: &mut [T]) {
        y.copy_from_slice(x);
    }
    fn add_adjoint(&self, y: &[T], x: &mut [T]) {
        vector::axpy(x, T::ONE, y);
    }
    fn norm_bound(&self) -> Option<f64> {
        Some(1.0)
    }
    fn abs_row_sums(&self) -> Option<Vec<T>> {
        Some(vec![T::ONE; self.len])
    }
    fn abs_column_sums(&self) -> Option<Vec<T>> {
        self.abs_row_sums()
    }
}

/// A diagonal matrix.
#[derive(Debug, Clone)]
pub struct Diagonal<T> {
    entries: Vec<T>,
}

impl<T: Real> Diagonal<T> {
    /// The matrix with these finite entries on its diagonal.
    pub fn new(entries: Vec<T>) -> Result<Self, Error> {
        Error::check_finite("the diagonal", &entries)?;
        Ok(Self { entries })
    }
}

impl<T: Real> LinearOperator<T> for Diagonal<T> {
    fn input_len(&self) -> usize {
        self.entries.len()
    }
    fn output_len(&self) -> usize {
        self.entries.len()
    }
    fn apply(&self, x: &[T], y: &mut [T]) {
        vector::update(y, [&self.entries, x], |_, [d, x]| d * x);
    }
    fn add_adjoint(&self, y: &[T], x: &mut [T]) {
        vector::update(x, [&self.entries, y], |x, [d, y]| x + d * y);
    }
    fn norm_bound(&self) -> Option<f64> {
        Some(self.entries.iter().fold(0.0, |most, d| d.abs().as_f64().max(most)))
    }
    fn abs_row_sums(&self) -> Option<Vec<T>> {
        Some(self.entries.iter().map(T::abs).collect())
    }
    fn abs_column_sums(&self) -> Option<Vec<T>> {
        self.abs_row_sums()
    }
}
