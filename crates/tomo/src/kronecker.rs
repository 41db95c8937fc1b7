use linop::{LinearOperator, Real};
use rayon::prelude::*;

/// `I_L kron K`: one operator on each of `L` images that lie end to end, such as slices or materials.
/// They share the operator's geometry tables, and threads take one image each.
#[derive(Debug, Clone)]
pub struct Kronecker<A> {
    copies: usize,
    operator: A,
}

impl<A> Kronecker<A> {
    /// `operator` on each of `copies` images.
    pub fn new(copies: usize, operator: A) -> Self {
        Self { copies, operator }
    }

    fn each<T: Real>(&self, input: &[T], output: &mut [T], job: impl Fn(&[T], &mut [T]) + Sync) {
        if self.copies == 1 {
            return job(input, output);
        }
        let part = |len: usize| (len / self.copies.max(1)).max(1);
        input
            .par_chunks(part(input.len()))
            .zip(output.par_chunks_mut(part(output.len())))
            .for_each(|(from, to)| job(from, to));
    }
}

impl<T: Real, A: LinearOperator<T>> LinearOperator<T> for Kronecker<A> {
    fn input_len(&self) -> usize {
        self.copies * self.operator.input_len()
    }
    fn output_len(&self) -> usize {
        self.copies * self.operator.output_len()
    }
    fn apply(&self, x: &[T], y: &mut [T]) {
        self.each(x, y, |x, y| self.operator.apply(x, y));
    }
    fn add_adjoint(&self, y: &[T], x: &mut [T]) {
        self.each(y, x, |y, x| self.operator.add_adjoint(y, x));
    }
    fn norm_bound(&self) -> Option<f64> {
        self.operator.norm_bound()
    }
    fn abs_row_sums(&self) -> Option<Vec<T>> {
        Some(self.operator.abs_row_sums()?.repeat(self.copies))
    }
    fn abs_column_sums(&self) -> Option<Vec<T>> {
        Some(self.operator.abs_column_sums()?.repeat(self.copies))
    }
}
