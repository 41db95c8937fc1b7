//! The two halves of a dual ascent step on one padded line, `D` being the number of axes.
//! The last axis runs along the line.

use fearless_simd::prelude::*;
use linop::Real;

use crate::axes::per_axis;

/// What stays the same from line to line.
#[derive(Clone, Copy)]
pub(super) struct Constants<T> {
    pub(super) radius: T,
    /// Huber's, or zero.
    pub(super) knee: T,
    pub(super) floor: T,
    /// The weight of differences along the first of three axes.
    pub(super) slice_weight: T,
    /// Times the prox steps at the two ends of a difference, this bounds the curvature of the dual.
    pub(super) curvature: T,
    pub(super) momentum: T,
    pub(super) isotropic: bool,
}

/// `u = max(z - t grad^T q, floor)`. `before[axis]` is `q[axis]` one pixel back along that axis.
#[inline(always)]
pub(super) fn primal<S: Simd, T: Real, const D: usize>(
    simd: S,
    constants: Constants<T>,
    u: &mut [T],
    [z, t]: [&[T]; 2],
    (q, before): ([&[T]; D], [&[T]; D]),
) {
    let (lanes, len) = (T::Native::<S>::LEN, u.len());
    let (z, t) = (&z[..len], &t[..len]);
    let (q, before): ([&[T]; D], [&[T]; D]) = (per_axis(|a| &q[a][..len]), per_axis(|a| &before[a][..len]));
    let mut at = 0;
    while at + lanes <= len {
        let load = |values: &[T]| T::Native::<S>::from_slice(simd, &values[at..at + lanes]);
        let mut divergence = load(q[0]) - load(before[0]);
        if D == 3 {
            divergence *= constants.slice_weight;
        }
        for axis in 1..D {
            divergence += load(q[axis]) - load(before[axis]);
        }
        let floor = T::Native::<S>::splat(simd, constants.floor);
        floor.max(load(t).mul_add(divergence, load(z))).store_slice(&mut u[at..at + lanes]);
        at += lanes;
    }
}

/// `p' = project(q + grad u / curvature)` and, with any momentum, `q = p' + momentum (p' - p)`.
/// `next_u[axis]` and `next_t[axis]` are one pixel ahead along that axis. If `fresh`, `q` is taken to be `p`.
#[inline(always)]
pub(super) fn dual<S: Simd, T: Real, const D: usize>(
    simd: S,
    constants: Constants<T>,
    (u, next_u): (&[T], [&[T]; D]),
    (t, next_t): (&[T], [&[T]; D]),
    (p, q): ([&mut [T]; D], [&mut [T]; D]),
    fresh: bool,
) {
    let (lanes, len) = (T::Native::<S>::LEN, u.len());
    let (next_u, next_t): ([&[T]; D], [&[T]; D]) = (per_axis(|a| &next_u[a][..len]), per_axis(|a| &next_t[a][..len]));
    let (t, p, q) = (&t[..len], p.map(|p| &mut p[..len]), q.map(|q| &mut q[..len]));
    let splat = |value: T| T::Native::<S>::splat(simd, value);
    let mut at = 0;
    while at + lanes <= len {
        let load = |values: &[T]| T::Native::<S>::from_slice(simd, &values[at..at + lanes]);
        let mut largest = load(next_t[0]);
        for next_t in &next_t[1..] {
            largest = largest.max(load(next_t));
        }
        let curvature = (load(t) + largest) * constants.curvature;
        // The ascent times the curvature: the projection below then needs the only division.
        let mut ascent = [splat(T::ZERO); D];
        let mut length_squared = splat(T::MIN_POSITIVE);
        for axis in 0..D {
            let mut difference = load(next_u[axis]) - load(u);
            if D == 3 && axis == 0 {
                difference *= constants.slice_weight;
            }
            ascent[axis] = curvature.mul_add(load(if fresh { p[axis] } else { q[axis] }), difference);
            length_squared = ascent[axis].mul_add(ascent[axis], length_squared);
        }
        let (radius, reach) = (splat(constants.radius), curvature.mul_add(constants.radius, constants.knee));
        let scale = radius / if constants.isotropic { length_squared.sqrt().max(reach) } else { reach };
        for axis in 0..D {
            let new = scale * ascent[axis];
            let new = if constants.isotropic { new } else { new.max(-radius).min(radius) };
            if constants.momentum != T::ZERO {
                (new - load(p[axis])).mul_add(constants.momentum, new).store_slice(&mut q[axis][at..at + lanes]);
            }
            new.store_slice(&mut p[axis][at..at + lanes]);
        }
        at += lanes;
    }
}
