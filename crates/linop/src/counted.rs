use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::{LinearOperator, Real};

/// An operator that counts its uses. Lend it to a solver by reference and read the counts afterwards.
#[derive(Debug)]
pub struct Counted<A> {
    operator: A,
    applications: AtomicUsize,
    adjoints: AtomicUsize,
}

impl<A> Counted<A> {
    /// Starts both counts at zero.
    pub fn new(operator: A) -> Self {
        Self { operator, applications: AtomicUsize::new(0), adjoints: AtomicUsize::new(0) }
    }

    /// How often `A` was applied. Asking for its row sums counts as one.
    pub fn applications(&self) -> usize {
        self.applications.load(Relaxed)
    }

    /// How often `A^T` was applied. Asking for the column sums counts as one.
    pub fn adjoints(&self) -> usize {
        self.adjoints.load(Relaxed)
    }
}

impl<T: Real, A: LinearOperator<T>> LinearOperator<T> for Counted<A> {
    fn input_len(&self) -> usize {
        self.operator.input_len()
    }
    fn output_len(&self) -> usize {
        self.operator.output_len()
    }
    fn apply(&self, x: &[T], y: &mut [T]) {
        self.applications.fetch_add(1, Relaxed);
        self.operator.apply(x, y);
    }
    fn add_adjoint(&self, y: &[T], x: &mut [T]) {
        self.adjoints.fetch_add(1, Relaxed);
        self.operator.add_adjoint(y, x);
    }
    fn norm_bound(&self) -> Option<f64> {
        self.operator.norm_bound()
    }
    fn abs_row_sums(&self) -> Option<Vec<T>> {
        let sums = self.operator.abs_row_sums()?;
        self.applications.fetch_add(1, Relaxed);
        Some(sums)
    }
    fn abs_column_sums(&self) -> Option<Vec<T>> {
        let sums = self.operator.abs_column_sums()?;
        self.adjoints.fetch_add(1, Relaxed);
        Some(sums)
    }
}
