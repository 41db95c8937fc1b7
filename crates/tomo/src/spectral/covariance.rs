use std::sync::Arc;

use nalgebra::{Cholesky, DMatrix, DMatrixViewMut};
use rayon::prelude::*;

use super::MAX_MATERIALS;
use crate::Error;

/// The covariance `Sigma` of the materials' line integrals: one `L x L` block for each ray. Cloning it is cheap.
#[derive(Debug, Clone, PartialEq)]
pub struct Covariance {
    materials: usize,
    blocks: Arc<Vec<f64>>,
}

impl Covariance {
    /// From values `(rays, L, L)`, for up to 6 materials. The error names the first ray whose block is not finite,
    /// symmetric and positive definite.
    pub fn new(materials: usize, blocks: Vec<f64>) -> Result<Self, Error> {
        Error::check_size("the number of materials", materials, MAX_MATERIALS)?;
        let len = materials * materials;
        linop::Error::check_len("the covariance", blocks.len().max(1).next_multiple_of(len), blocks.len())?;
        let check = |factors: &mut Factors, (ray, block)| {
            Some(Error::Covariance { ray, requirement: unmet_requirement(block, factors)? })
        };
        let faults = blocks.par_chunks(len).enumerate().map_init(|| Factors::new(materials), check);
        match faults.find_map_first(|fault| fault) {
            Some(fault) => Err(fault),
            None => Ok(Self { materials, blocks: Arc::new(blocks) }),
        }
    }

    /// The variances alone, as if the materials were uncorrelated.
    #[must_use]
    pub fn diagonal(&self) -> Self {
        let kept =
            |block: &'_ [f64], entry: usize| if entry.is_multiple_of(self.materials + 1) { block[entry] } else { 0.0 };
        let mut blocks = Vec::with_capacity(self.blocks.len());
        for block in self.blocks.chunks(self.materials * self.materials) {
            blocks.extend((0..block.len()).map(|entry| kept(block, entry)));
        }
        Self { materials: self.materials, blocks: Arc::new(blocks) }
    }

    /// The number of materials `L`.
    pub fn materials(&self) -> usize {
        self.materials
    }

    /// The number of rays.
    pub fn rays(&self) -> usize {
        self.blocks.len() / (self.materials * self.materials)
    }

    /// The values `(rays, L, L)`.
    pub fn values(&self) -> &[f64] {
        &self.blocks
    }

    pub(super) fn block(&self, ray: usize) -> &[f64] {
        let len = self.materials * self.materials;
        &self.blocks[ray * len..][..len]
    }
}

fn unmet_requirement(block: &[f64], factors: &mut Factors) -> Option<&'static str> {
    let side = factors.side;
    let entry = |i: usize, j: usize| block[i * side + j];
    // Single precision, and an inverse that was taken in it, leave this much asymmetry.
    let lopsided = |i, j| (entry(i, j) - entry(j, i)).abs() > 1e-3 * entry(i, i).sqrt() * entry(j, j).sqrt();
    if !block.iter().all(|value| value.is_finite()) {
        Some("finite")
    } else if (0..side).any(|i| (0..i).any(|j| lopsided(i, j))) {
        Some("symmetric")
    } else {
        factors.with(block, |_| ()).is_none().then_some("positive definite")
    }
}

/// Room for the Cholesky factor of one block after another.
pub(super) struct Factors {
    side: usize,
    room: Option<DMatrix<f64>>,
}

impl Factors {
    pub(super) fn new(side: usize) -> Self {
        Self { side, room: None }
    }

    /// Lends `job` the factor of the symmetric part of `block`, if that is positive definite beyond rounding.
    pub(super) fn with<R>(&mut self, block: &[f64], job: impl FnOnce(&Cholesky<f64, nalgebra::Dyn>) -> R) -> Option<R> {
        let side = self.side;
        let mut matrix = self.room.take().unwrap_or_else(|| DMatrix::zeros(side, side));
        for (i, j) in (0..side).flat_map(|i| (0..=i).map(move |j| (i, j))) {
            matrix[(i, j)] = block[i * side + j] / 2.0 + block[j * side + i] / 2.0;
        }
        let factor = Cholesky::new(matrix)?;
        let definite = (0..side).all(|i| factor.l_dirty()[(i, i)].powi(2) > 1e-12 * block[i * side + i]);
        let result = definite.then(|| job(&factor));
        self.room = Some(factor.unpack_dirty());
        result
    }

    /// Writes the inverse of `block`, if it is positive definite.
    pub(super) fn invert(&mut self, block: &[f64], inverse: &mut [f64]) -> Option<()> {
        let mut inverse = DMatrixViewMut::from_slice(inverse, self.side, self.side);
        inverse.fill_with_identity();
        self.with(block, |factor| factor.solve_mut(&mut inverse))
    }
}
