use crate::delegate::delegate;
use crate::{Error, L1Norm, MaxNorm, NonNegative, OnEigenvalues, OnSingularValues};

/// `weight sum sigma_i(X)` of a row-major matrix.
///
/// The prox shrinks the singular values by `t weight`. The conjugate is the indicator of `max sigma_i(P) <= weight`.
#[derive(Debug, Clone)]
pub struct NuclearNorm(OnSingularValues<L1Norm>);

impl NuclearNorm {
    /// The norm of `rows x columns` matrices times `weight >= 0`.
    pub fn new(weight: f64, rows: usize, columns: usize) -> Result<Self, Error> {
        OnSingularValues::new(L1Norm::new(weight)?, rows, columns).map(Self)
    }
}

/// `weight max sigma_i(X)` of a row-major matrix.
///
/// The prox is that of [`MaxNorm`] on the singular values. The conjugate is the indicator of `sum sigma_i(P) <= weight`.
#[derive(Debug, Clone)]
pub struct SpectralNorm(OnSingularValues<MaxNorm>);

impl SpectralNorm {
    /// The norm of `rows x columns` matrices times `weight >= 0`.
    pub fn new(weight: f64, rows: usize, columns: usize) -> Result<Self, Error> {
        OnSingularValues::new(MaxNorm::new(weight)?, rows, columns).map(Self)
    }
}

/// The indicator of the symmetric positive semidefinite matrices, stored in full.
///
/// The prox drops the negative eigenvalues of the symmetric part. The conjugate is the indicator of the matrices
/// whose symmetric part is negative semidefinite.
#[derive(Debug, Clone)]
pub struct SemidefiniteCone(OnEigenvalues<NonNegative>);

impl SemidefiniteCone {
    /// The cone of `order x order` matrices.
    pub fn new(order: usize) -> Result<Self, Error> {
        OnEigenvalues::new(NonNegative, order).map(Self)
    }
}

delegate!(NuclearNorm);
delegate!(SpectralNorm);
delegate!(SemidefiniteCone);
