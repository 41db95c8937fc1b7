use linop::{Real, vector};

use crate::Error;

/// The inverse of the matrix of [`NormalEquations`](super::NormalEquations), or of a symmetric positive
/// definite matrix near it. Any closure `|gamma, x: &mut [T]|` is one.
pub trait Inverse<T: Real>: Send {
    /// Replaces `x` by `M^-1 x`, where `M` belongs to the penalty `gamma`.
    fn invert(&mut self, gamma: f64, x: &mut [T]);

    /// Whether it works on vectors of this length.
    fn check_len(&self, _len: usize) -> Result<(), Error> {
        Ok(())
    }
}

impl<T: Real, F: FnMut(f64, &mut [T]) + Send> Inverse<T> for F {
    fn invert(&mut self, gamma: f64, x: &mut [T]) {
        self(gamma, x);
    }
}

/// No preconditioner: the identity.
#[derive(Debug, Clone, Copy, Default)]
pub struct Unpreconditioned;

impl<T: Real> Inverse<T> for Unpreconditioned {
    fn invert(&mut self, _gamma: f64, _x: &mut [T]) {}
}

/// An orthogonal or unitary transform `U`, such as the FFT or the DCT-II.
pub trait Transform<T: Real>: Send {
    /// The length of the vectors that it transforms.
    fn signal_len(&self) -> usize;

    /// The number of frequencies, in whatever order the transform keeps them.
    fn spectrum_len(&self) -> usize;

    /// Replaces `x` by `U^-1 diag(gains) U x`.
    fn filter(&mut self, x: &mut [T], gains: &[T]);
}

/// The inverse of `U^-1 diag(data + gamma penalty) U`, for a [`Transform`] `U`.
///
/// `penalty` holds the eigenvalues of `A^T D A`, and `data` those of `K^T K`. A frequency at which both vanish is
/// set to zero.
#[derive(Debug, Clone)]
pub struct Diagonalised<T, U> {
    transform: U,
    penalty: Vec<T>,
    data: Vec<T>,
    gains: Vec<T>,
    /// The penalty that the gains belong to.
    gamma: f64,
}

impl<T: Real, U: Transform<T>> Diagonalised<T, U> {
    /// For `g = 0`, from the eigenvalues of `A^T D A`.
    pub fn new(transform: U, penalty: Vec<T>) -> Result<Self, Error> {
        check_eigenvalues(&transform, &penalty)?;
        let zeros = vec![T::ZERO; penalty.len()];
        Ok(Self { transform, penalty, data: zeros.clone(), gains: zeros, gamma: f64::NAN })
    }

    /// Adds the eigenvalues of `K^T K`.
    pub fn with_data_term(self, data: Vec<T>) -> Result<Self, Error> {
        check_eigenvalues(&self.transform, &data)?;
        Ok(Self { data, gamma: f64::NAN, ..self })
    }
}

fn check_eigenvalues<T: Real>(transform: &impl Transform<T>, eigenvalues: &[T]) -> Result<(), Error> {
    linop::Error::check_len("the list of eigenvalues", transform.spectrum_len(), eigenvalues.len())?;
    Ok(prox_core::Error::check_non_negative_entries("the eigenvalues", eigenvalues)?)
}

impl<T: Real, U: Transform<T>> Inverse<T> for Diagonalised<T, U> {
    fn invert(&mut self, gamma: f64, x: &mut [T]) {
        if gamma != self.gamma {
            self.gamma = gamma;
            vector::update(&mut self.gains, [&self.data, &self.penalty], |_, [data, penalty]| {
                let eigenvalue = data + T::of(gamma) * penalty;
                if eigenvalue >= T::MIN_POSITIVE { T::ONE / eigenvalue } else { T::ZERO }
            });
        }
        self.transform.filter(x, &self.gains);
    }

    fn check_len(&self, len: usize) -> Result<(), Error> {
        Ok(linop::Error::check_len("the transform's input", len, self.transform.signal_len())?)
    }
}
