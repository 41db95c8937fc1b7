//! Vectorised loops over groups that take the same entry from each of several planes.

use linop::simd::vectorised;
use linop::{Real, vector};

use crate::{Coupling, Error, Step};

/// The groups handled at once: few enough for their lengths to stay in registers.
const TILE: usize = 64;

/// The number of planes that lie end to end in a vector.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Planes(usize);

impl Planes {
    pub(crate) fn new(components: usize) -> Result<Self, Error> {
        Error::check_count("the number of components", components).map(Self)
    }

    pub(crate) fn count(self) -> usize {
        self.0
    }

    pub(crate) fn check_len(self, len: usize) -> Result<(), Error> {
        let requirement = "a multiple of the number of components";
        Error::check("the argument's length", requirement, len as f64, len.is_multiple_of(self.0)).map(drop)
    }

    pub(crate) fn coupling(self) -> Coupling {
        if self.0 == 1 { Coupling::Separable } else { Coupling::AcrossPlanes(self.0) }
    }

    /// The number of groups in `x`.
    pub(crate) fn groups<T>(self, x: &[T]) -> usize {
        assert!(x.len().is_multiple_of(self.0), "the length is no multiple of the number of components");
        x.len() / self.0
    }

    /// Multiplies each group by `factor(its Euclidean length, its step)`.
    #[inline]
    pub(crate) fn scale<T: Real>(self, x: &mut [T], step: Step<'_, T>, factor: impl Fn(T, T) -> T) {
        let groups = self.groups(x);
        vectorised(
            #[inline(always)]
            move || {
                let whole = groups - groups % TILE;
                for start in (0..whole).step_by(TILE) {
                    self.scale_tile(x, groups, start, TILE, step, &factor);
                }
                self.scale_tile(x, groups, whole, groups % TILE, step, &factor);
            },
        );
    }

    #[inline(always)]
    fn scale_tile<T: Real>(
        self,
        x: &mut [T],
        groups: usize,
        start: usize,
        width: usize,
        step: Step<'_, T>,
        factor: &impl Fn(T, T) -> T,
    ) {
        let (mut squares, mut factors) = ([T::ZERO; TILE], [T::ZERO; TILE]);
        for plane in 0..self.0 {
            for (square, &x) in squares.iter_mut().zip(&x[plane * groups + start..][..width]) {
                *square += x * x;
            }
        }
        step.write(start, &mut factors[..width]);
        for (slot, &square) in factors[..width].iter_mut().zip(&squares) {
            *slot = factor(square.sqrt(), *slot);
        }
        for plane in 0..self.0 {
            for (x, &factor) in x[plane * groups + start..][..width].iter_mut().zip(&factors) {
                *x *= factor;
            }
        }
    }

    /// Writes the squared lengths of the groups from `start` on to `out`.
    pub(crate) fn squares<T: Real>(self, x: &[T], start: usize, out: &mut [f64]) {
        let groups = self.groups(x);
        out.fill(0.0);
        vectorised(
            #[inline(always)]
            move || {
                for plane in x.chunks_exact(groups.max(1)) {
                    for (square, x) in out.iter_mut().zip(&plane[start..]) {
                        *square += x.as_f64() * x.as_f64();
                    }
                }
            },
        );
    }

    /// The sum over the groups of `term(Euclidean length)`.
    #[inline]
    pub(crate) fn sum<T: Real>(self, x: &[T], term: impl Fn(f64) -> f64 + Copy) -> f64 {
        const BLOCK: usize = 16 * TILE;
        if self.0 == 1 {
            return vector::sum([x], move |[x]| term(x.abs().as_f64()));
        }
        let (groups, mut block) = (self.groups(x), [0.0; BLOCK]);
        (0..groups).step_by(BLOCK).fold(0.0, |total, start| {
            let squares = &mut block[..BLOCK.min(groups - start)];
            self.squares(x, start, squares);
            total + vector::sum([squares], move |[square]| term(square.sqrt()))
        })
    }
}
