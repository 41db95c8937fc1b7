use crate::{Error, Real, vector};

/// Preconditioned conjugate gradients for `M x = b`, with `M` symmetric and positive semidefinite.
///
/// The struct holds the work vectors, so solving allocates nothing.
///
/// ```
/// let mut x = [0.0, 0.0];
/// let diagonal = |v: &[f64], out: &mut [f64]| out.copy_from_slice(&[2.0 * v[0], 4.0 * v[1]]);
/// linop::ConjugateGradient::new(2, 10, 1e-12).solve(diagonal, &[2.0, 2.0], &mut x)?;
/// assert!((x[0] - 1.0).abs() < 1e-12 && (x[1] - 0.5).abs() < 1e-12);
/// # Ok::<(), linop::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct ConjugateGradient<T> {
    max_steps: usize,
    tolerance: f64,
    residual: Vec<T>,
    direction: Vec<T>,
    product: Vec<T>,
}

/// How a run of [`ConjugateGradient`] ended.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct CgOutcome {
    /// The steps taken; each applies `M` once.
    pub steps: usize,
    /// `|b - M x| / |b|`.
    pub residual: f64,
}

impl<T: Real> ConjugateGradient<T> {
    /// A solver for `len` unknowns that stops after `max_steps` or at `|b - M x| <= tolerance |b|`.
    pub fn new(len: usize, max_steps: usize, tolerance: f64) -> Self {
        let zeros = vec![T::ZERO; len];
        Self { max_steps, tolerance, residual: zeros.clone(), direction: zeros.clone(), product: zeros }
    }

    /// Improves `x` in place. `matrix(v, out)` sets `out = M v`.
    pub fn solve(&mut self, matrix: impl FnMut(&[T], &mut [T]), b: &[T], x: &mut [T]) -> Result<CgOutcome, Error> {
        self.solve_preconditioned(matrix, |r, out| out.copy_from_slice(r), b, x)
    }

    /// As [`solve`](Self::solve), with `preconditioner(r, out)` setting `out` close to `M^-1 r`.
    pub fn solve_preconditioned(
        &mut self,
        mut matrix: impl FnMut(&[T], &mut [T]),
        mut preconditioner: impl FnMut(&[T], &mut [T]),
        b: &[T],
        x: &mut [T],
    ) -> Result<CgOutcome, Error> {
        Error::check_len("the right-hand side", self.residual.len(), b.len())?;
        Error::check_len("the start", self.residual.len(), x.len())?;
        let Self { residual, direction, product, .. } = self;
        matrix(x, residual);
        vector::update(residual, [b], |mx, [b]| b - mx);
        let scale = vector::norm(b);
        let (mut steps, mut previous_energy) = (0, f64::INFINITY);
        direction.fill(T::ZERO);
        while steps < self.max_steps && vector::norm(residual) > self.tolerance * scale {
            preconditioner(residual, product);
            let energy = vector::dot(residual, product);
            let beta = T::of(energy / previous_energy);
            vector::update(direction, [product], |d, [z]| z + beta * d);
            matrix(direction, product);
            let length = T::of(energy / vector::dot(direction, product));
            // No curvature along the direction: the residual has vanished or lies in the null space.
            if !(length.is_finite() && length > T::ZERO) {
                break;
            }
            vector::axpy(x, length, direction);
            vector::axpy(residual, -length, product);
            (steps, previous_energy) = (steps + 1, energy);
        }
        Ok(CgOutcome { steps, residual: vector::ratio(vector::norm(residual), scale) })
    }
}
