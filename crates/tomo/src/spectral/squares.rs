use linop::{Real, simd};
use nalgebra::DMatrix;
use prox_core::{Coupling, Function, Prox, Step};
use rayon::prelude::*;

use super::covariance::Factors;
use super::{Covariance, MAX_MATERIALS};

/// The rays that are worked on side by side, in the lanes of the vector unit.
const LANES: usize = 32;
const MAX_ENTRIES: usize = MAX_MATERIALS * (MAX_MATERIALS + 1) / 2;

/// The place of entry `(i, j)`, `j <= i`, in a packed lower triangle.
const fn packed(i: usize, j: usize) -> usize {
    i * (i + 1) / 2 + j
}

/// The data term `(y - f)^T W (y - f) / 2` on sinograms end to end, with an `L x L` block of `W` for each ray.
pub(super) struct BlockSquares<T> {
    materials: usize,
    rays: usize,
    /// For each group of rays: the lower triangle of `W`, then `f`.
    groups: Vec<[T; LANES]>,
}

impl<T: Real> BlockSquares<T> {
    /// The data term for the sinograms `basis * y`.
    pub(super) fn new(sinograms: &[T], covariance: &Covariance, basis: &DMatrix<f64>) -> Self {
        let (side, rays) = (covariance.materials(), covariance.rays());
        let triangle = packed(side, 0);
        let mut groups = vec![[T::ZERO; LANES]; rays.div_ceil(LANES) * (triangle + side)];
        let fill = |factors: &mut Factors, (index, group): (usize, &mut [[T; LANES]])| {
            let [mut half, mut block] = [[0.0; MAX_MATERIALS * MAX_MATERIALS]; 2];
            for (lane, ray) in (index * LANES..rays).take(LANES).enumerate() {
                let row_times =
                    |i: usize, column: &dyn Fn(usize) -> f64| (0..side).map(|k| basis[(i, k)] * column(k)).sum();
                let entries = || (0..side).flat_map(|i| (0..side).map(move |j| (i, j)));
                let sigma = covariance.block(ray);
                entries().for_each(|(i, j)| half[i * side + j] = row_times(i, &|k| sigma[k * side + j]));
                entries().for_each(|(i, j)| block[i * side + j] = row_times(j, &|k| half[i * side + k]));
                let weights = &mut half[..side * side];
                if factors.invert(&block, weights).is_some() {
                    let lower = entries().filter(|(i, j)| j <= i);
                    lower.for_each(|(i, j)| group[packed(i, j)][lane] = T::of(weights[i * side + j]));
                }
                for i in 0..side {
                    group[triangle + i][lane] = T::of(row_times(i, &|k| sinograms[k * rays + ray].as_f64()));
                }
            }
        };
        groups.par_chunks_mut(triangle + side).enumerate().for_each_init(|| Factors::new(side), fill);
        Self { materials: side, rays, groups }
    }
}

impl<T: Real> Function for BlockSquares<T> {
    fn check_len(&self, len: usize) -> Result<(), prox_core::Error> {
        Ok(linop::Error::check_len("the sinograms", self.materials * self.rays, len)?)
    }

    /// The prox solves a linear system for each ray, which copes with any steps.
    fn coupling(&self) -> Coupling {
        Coupling::Separable
    }
}

impl<T: Real> Prox<T> for BlockSquares<T> {
    /// Solves `(W + 1 / t) (y - f) = (x - f) / t`.
    fn prox(&self, x: &mut [T], step: Step<'_, T>) {
        let (side, triangle) = (self.materials, packed(self.materials, 0));
        let (mut matrix, mut right) = ([[T::ZERO; LANES]; MAX_ENTRIES], [[T::ZERO; LANES]; MAX_MATERIALS]);
        let mut stiffness = [T::ONE; LANES];
        for (index, group) in self.groups.chunks(triangle + side).enumerate() {
            let (data, len) = (&group[triangle..], LANES.min(self.rays - index * LANES));
            let place = |l: usize| l * self.rays + index * LANES..l * self.rays + index * LANES + len;
            matrix[..triangle].copy_from_slice(&group[..triangle]);
            for l in 0..side {
                step.reciprocal().slice(place(l)).update(&mut stiffness[..len], [], |_, s, []| s);
                right[l][..len].copy_from_slice(&x[place(l)]);
                right[l] = lanes(|r| stiffness[r] * (right[l][r] - data[l][r]));
                matrix[packed(l, l)] = lanes(|r| matrix[packed(l, l)][r] + stiffness[r]);
            }
            simd::vectorised(
                #[inline(always)]
                || solve(side, &mut matrix, &mut right),
            );
            for l in 0..side {
                x[place(l)].copy_from_slice(&lanes(|r| right[l][r] + data[l][r])[..len]);
            }
        }
    }
}

#[inline(always)]
fn lanes<T: Real>(entry: impl Fn(usize) -> T) -> [T; LANES] {
    let mut all = [T::ZERO; LANES];
    all.iter_mut().enumerate().for_each(|(lane, value)| *value = entry(lane));
    all
}

/// Gaussian elimination on a positive definite system in each lane. The solution replaces `b`.
#[inline(always)]
fn solve<T: Real>(side: usize, a: &mut [[T; LANES]; MAX_ENTRIES], b: &mut [[T; LANES]; MAX_MATERIALS]) {
    for k in 0..side {
        for i in k + 1..side {
            let factor = lanes(|r| a[packed(i, k)][r] / a[packed(k, k)][r]);
            for j in k + 1..=i {
                a[packed(i, j)] = lanes(|r| a[packed(i, j)][r] - factor[r] * a[packed(j, k)][r]);
            }
            b[i] = lanes(|r| b[i][r] - factor[r] * b[k][r]);
        }
    }
    for k in (0..side).rev() {
        for i in k + 1..side {
            b[k] = lanes(|r| b[k][r] - a[packed(i, k)][r] * b[i][r]);
        }
        b[k] = lanes(|r| b[k][r] / a[packed(k, k)][r]);
    }
}
