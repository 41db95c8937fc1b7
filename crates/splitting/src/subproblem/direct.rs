use linop::{LinearOperator, Real, vector};

use super::{Inverse, NormalEquations, Penalty, Subproblem};
use crate::Error;

/// The exact x-step of [`NormalEquations::direct`]. It applies `A`, `A^T` and the inverse once each.
///
/// A wrong inverse would give a wrong minimiser, so it is tried on one vector when the solver is built.
#[derive(Debug, Clone)]
pub struct Direct<T, A, K, M> {
    equations: NormalEquations<T, A, K>,
    inverse: M,
    back_projection: Option<Vec<T>>,
}

impl<T, A, K, M> Direct<T, A, K, M> {
    pub(super) fn new(equations: NormalEquations<T, A, K>, inverse: M) -> Self {
        Self { equations, inverse, back_projection: None }
    }
}

impl<T: Real, A: LinearOperator<T>, K: LinearOperator<T>, M: Inverse<T>> Subproblem<T> for Direct<T, A, K, M> {
    fn operator(&self) -> &dyn LinearOperator<T> {
        &self.equations.operator
    }

    fn prepare(&mut self, penalty: Penalty<'_, T>, x: &[T]) -> Result<(), Error> {
        self.inverse.check_len(x.len())?;
        self.back_projection = self.equations.back_projection()?;
        let product = |v: &[T]| {
            let mut out = vec![T::ZERO; v.len()];
            self.equations.penalty_product(penalty.weights(), v, &mut out);
            self.equations.add_data_product(v, &mut out);
            out
        };
        let mut random = fastrand::Rng::with_seed(1);
        let right_side = product(&x.iter().map(|_| T::of(random.f64() - 0.25)).collect::<Vec<_>>());
        let mut solution = right_side.clone();
        self.inverse.invert(penalty.gamma(), &mut solution);
        let residual = vector::relative_distance(&product(&solution), &right_side);
        if residual <= T::EPSILON.as_f64().sqrt() { Ok(()) } else { Err(Error::WrongInverse { residual }) }
    }

    fn solve(&mut self, penalty: Penalty<'_, T>, target: &[T], x: &mut [T], image: &mut [T]) -> f64 {
        self.equations.right_side(self.back_projection.as_deref(), penalty.weights(), (target, image), x);
        self.inverse.invert(penalty.gamma(), x);
        self.equations.operator.apply(x, image);
        0.0
    }
}
