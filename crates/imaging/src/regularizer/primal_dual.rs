//! PDHG for any objective, with one step for each block of the operator.

use std::iter::repeat_n;
use std::sync::Arc;

use linop::{LinearOperator, Real, Stack, norm_for_steps};
use prox_core::{NonNegative, SeparableSum, Zero};
use splitting::{Pdhg, PdhgOptions};

use crate::solver::{Method, Objective, Operator, Term};
use crate::{Error, Gradient, Regularizer};

/// The size of TGV's slope `w` relative to the image, as far as their steps go.
const SLOPE: f64 = 0.25;

/// An operator on the image, within a longer vector of unknowns.
struct OnImage<T> {
    operator: Operator<T>,
    unknowns: usize,
}

impl<T: Real> LinearOperator<T> for OnImage<T> {
    fn input_len(&self) -> usize {
        self.unknowns
    }
    fn output_len(&self) -> usize {
        self.operator.output_len()
    }
    fn apply(&self, x: &[T], y: &mut [T]) {
        self.operator.apply(&x[..self.operator.input_len()], y);
    }
    fn add_adjoint(&self, y: &[T], x: &mut [T]) {
        self.operator.add_adjoint(y, &mut x[..self.operator.input_len()]);
    }
}

/// A block of rows: their number, the expected size of their dual, and the norms of their parts on `u` and `w`.
struct Rows {
    len: usize,
    size: f64,
    norms: [f64; 2],
}

pub(crate) fn primal_dual<T: Real>(objective: &Objective<T>, mut start: Vec<T>) -> Result<Method<T>, Error> {
    let penalty = &objective.penalty;
    let (pixels, unknowns, outputs) = (start.len(), penalty.operator.input_len(), penalty.operator.output_len());
    // Any step suits an operator that is zero.
    let norm_of =
        |operator: &dyn LinearOperator<T>| Some(norm_for_steps(&operator)).filter(|&norm| norm != 0.0).unwrap_or(1.0);
    let mut rows = if let Regularizer::Tgv { ratio } = penalty.regularizer {
        let (norm, first) = (norm_of(&Gradient::new(&penalty.grid)), unknowns - pixels);
        vec![
            Rows { len: first, size: 1.0, norms: [norm, 1.0] },
            Rows { len: outputs - first, size: ratio, norms: [0.0, norm] },
        ]
    } else {
        vec![Rows { len: outputs, size: 1.0, norms: [norm_of(&penalty.operator), 0.0] }]
    };

    let (on_image, h, operator): (Term<T>, Term<T>, Operator<T>) = match &objective.operator {
        None => (objective.constrained_misfit(), penalty.function.clone(), penalty.operator.clone()),
        Some(k) => {
            let (len, norm) = (k.output_len(), prox_core::Error::check_positive("the operator's norm", norm_of(k))?);
            rows.push(Rows { len, size: rows[0].norms[0] / norm, norms: [norm, 0.0] });
            (
                if objective.non_negative { Arc::new(NonNegative) } else { Arc::new(Zero) },
                Arc::new(SeparableSum::new(penalty.function.clone(), outputs, objective.misfit.clone(), len)?),
                Arc::new(Stack::new(penalty.operator.clone(), OnImage { operator: k.clone(), unknowns })?),
            )
        }
    };
    let g = SeparableSum::new(on_image, pixels, Zero, unknowns - pixels)?;

    // Pock and Chambolle's steps for the matrix of the blocks' norms, with rows and columns scaled by these sizes.
    let columns = [(pixels, 1.0), (unknowns - pixels, SLOPE)];
    let tau = columns.iter().enumerate().flat_map(|(j, &(len, size))| {
        repeat_n(T::of(size / rows.iter().map(|rows| rows.size * rows.norms[j]).sum::<f64>()), len)
    });
    let sigma = rows.iter().flat_map(|Rows { len, size, norms }| {
        repeat_n(T::of(size / (norms[0] * columns[0].1 + norms[1] * columns[1].1)), *len)
    });
    let options = PdhgOptions::default().diagonals(tau.collect(), sigma.collect()).norm(1.0);
    start.resize(unknowns, T::ZERO);
    Ok(Method {
        iteration: Box::new(Pdhg::with_options(g, h, operator, start, options)?),
        margin: 2.0,
        estimates_distance: false,
    })
}
