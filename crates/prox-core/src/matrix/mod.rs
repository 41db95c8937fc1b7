//! Functions of singular values and eigenvalues, and others that need a factorisation.

mod affine_set;
mod eigenvalues;
mod factor;
mod named;
mod singular_values;

pub use affine_set::AffineSet;
pub use eigenvalues::OnEigenvalues;
pub use named::{NuclearNorm, SemidefiniteCone, SpectralNorm};
pub use singular_values::OnSingularValues;
