use linop::{LinearOperator, Real, vector, with_scratch};

use super::{NormalEquations, Penalty, Subproblem};
use crate::Error;
use crate::error::parameter;

/// The three triangles then take 200 MB.
const MOST_UNKNOWNS: usize = 4096;

/// The exact x-step of [`NormalEquations::cholesky`], in `f64`. It applies `A` and `A^T` once each.
///
/// Building it applies them once for each unknown. With a data term, each change of `gamma` factorises again.
#[derive(Debug, Clone)]
pub struct Cholesky<T, A, K> {
    equations: NormalEquations<T, A, K>,
    back_projection: Option<Vec<T>>,
    /// The lower triangles of `A^T D A`, `K^T K` and the factor, row by row.
    penalty_part: Vec<f64>,
    data_part: Vec<f64>,
    factor: Vec<f64>,
    /// The penalty that the factor belongs to.
    gamma: f64,
}

/// Where row `i` of a packed lower triangle starts.
fn row_start(i: usize) -> usize {
    i * (i + 1) / 2
}

fn lower_triangle<T: Real>(len: usize, product: impl Fn(&[T], &mut [T])) -> Vec<f64> {
    let (mut unit, mut row) = (vec![T::ZERO; len], vec![T::ZERO; len]);
    let mut triangle = Vec::with_capacity(row_start(len));
    for i in 0..len {
        unit[i] = T::ONE;
        row.fill(T::ZERO);
        product(&unit, &mut row);
        unit[i] = T::ZERO;
        triangle.extend(row[..=i].iter().map(|entry| entry.as_f64()));
    }
    triangle
}

/// Solves `L v = v` in place, for the leading rows of the packed triangle `L`.
fn substitute_forward(triangle: &[f64], v: &mut [f64]) {
    for i in 0..v.len() {
        let row = &triangle[row_start(i)..row_start(i + 1)];
        v[i] = (v[i] - vector::dot(&row[..i], &v[..i])) / row[i];
    }
}

/// Solves `L^T v = v` in place.
fn substitute_backward(triangle: &[f64], v: &mut [f64]) {
    for i in (0..v.len()).rev() {
        let row = &triangle[row_start(i)..row_start(i + 1)];
        let entry = v[i] / row[i];
        v[i] = entry;
        vector::axpy(&mut v[..i], -entry, &row[..i]);
    }
}

impl<T: Real, A: LinearOperator<T>, K: LinearOperator<T>> Cholesky<T, A, K> {
    pub(super) fn new(equations: NormalEquations<T, A, K>) -> Self {
        let (penalty_part, data_part, factor) = Default::default();
        Self { equations, back_projection: None, penalty_part, data_part, factor, gamma: f64::NAN }
    }

    fn factorise(&mut self, gamma: f64) -> Result<(), Error> {
        self.gamma = f64::NAN;
        vector::update(&mut self.factor, [&self.data_part, &self.penalty_part], |_, [k, a]| k + gamma * a);
        for index in 0..self.equations.operator.input_len() {
            let (done, rest) = self.factor.split_at_mut(row_start(index));
            let (row, rest) = rest.split_at_mut(index);
            substitute_forward(done, row);
            let pivot = rest[0] - vector::dot(row, row);
            if pivot.is_nan() || pivot <= 8.0 * T::EPSILON.as_f64() * rest[0] {
                return Err(Error::Singular { index });
            }
            rest[0] = pivot.sqrt();
        }
        self.gamma = gamma;
        Ok(())
    }
}

impl<T: Real, A: LinearOperator<T>, K: LinearOperator<T>> Subproblem<T> for Cholesky<T, A, K> {
    fn operator(&self) -> &dyn LinearOperator<T> {
        &self.equations.operator
    }

    fn prepare(&mut self, penalty: Penalty<'_, T>, x: &[T]) -> Result<(), Error> {
        let (len, equations) = (x.len(), &self.equations);
        parameter("the number of unknowns of a Cholesky step", "at most 4096", len as f64, len <= MOST_UNKNOWNS)?;
        self.back_projection = equations.back_projection()?;
        self.penalty_part = lower_triangle(len, |v, out| equations.penalty_product(penalty.metric(), v, out));
        self.data_part = lower_triangle(len, |v, out| equations.add_data_product(v, out));
        self.factor.resize(row_start(len), 0.0);
        self.factorise(penalty.gamma())
    }

    fn solve(&mut self, penalty: Penalty<'_, T>, target: &[T], x: &mut [T], image: &mut [T]) -> f64 {
        // Without a data term the solution does not depend on gamma, so the old factor serves.
        if self.back_projection.is_some() && penalty.gamma() != self.gamma && self.factorise(penalty.gamma()).is_err() {
            return f64::NAN;
        }
        let weights = penalty.metric().scaled(self.gamma);
        self.equations.right_side(self.back_projection.as_deref(), weights, (target, image), x);
        with_scratch(x.len(), |v: &mut [f64]| {
            v.iter_mut().zip(&*x).for_each(|(v, x)| *v = x.as_f64());
            substitute_forward(&self.factor, v);
            substitute_backward(&self.factor, v);
            x.iter_mut().zip(&*v).for_each(|(x, &v)| *x = T::of(v));
        });
        self.equations.operator.apply(x, image);
        0.0
    }
}
