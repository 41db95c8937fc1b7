use std::f64::consts::FRAC_1_SQRT_2;

use linop::{LinearOperator, Real, precompiled, vector, with_scratch};

use crate::{Error, Gradient, Grid};

/// The operator of second-order total generalised variation: `(u, w) -> (grad u - w, E w)`.
///
/// The input is the image and then the slope `w`, one plane for each axis. `E w` is the symmetric part of the
/// [`Gradient`] of `w`: one plane for each pair of axes `i <= j`, those with `i < j` times `sqrt 2` so that the
/// Euclidean length is the Frobenius norm. Where `grad u` meets the far edge, `grad u - w` is zero too. An affine
/// image with its slope therefore maps to zero.
#[derive(Debug, Clone)]
pub struct TgvOperator {
    grid: Grid,
    gradient: Gradient,
}

impl TgvOperator {
    /// The operator on `grid`.
    pub fn new(grid: &Grid) -> Result<Self, Error> {
        grid.check_whole("TGV")?;
        Ok(Self { grid: grid.clone(), gradient: Gradient::new(grid) })
    }

    /// The numbers of planes in `grad u - w` and in `E w`.
    pub fn components(&self) -> [usize; 2] {
        let axes = self.gradient.components();
        [axes, axes * (axes + 1) / 2]
    }

    /// The plane of `E w` that holds the derivative of `w_i` along axis `j`, and its weight there.
    fn place<T: Real>(&self, i: usize, j: usize) -> (std::ops::Range<usize>, T) {
        let (plane, len) = (i.max(j) * (i.max(j) + 1) / 2 + i.min(j), self.grid.pixels());
        (plane * len..(plane + 1) * len, T::of(if i == j { 1.0 } else { FRAC_1_SQRT_2 }))
    }

    fn clear_far_edges<T: Real>(&self, field: &mut [T]) {
        for ((side, stride, _), plane) in self.grid.axes().zip(field.chunks_exact_mut(self.grid.pixels())) {
            plane.chunks_exact_mut(side * stride).for_each(|run| run[(side - 1) * stride..].fill(T::ZERO));
        }
    }
}

fn apply<T: Real>(tgv: &TgvOperator, x: &[T], y: &mut [T]) {
    let len = tgv.grid.pixels();
    let (u, w) = x.split_at(len);
    let (first, second) = y.split_at_mut(w.len());
    second.fill(T::ZERO);
    for (i, w) in w.chunks_exact(len).enumerate() {
        tgv.gradient.apply(w, first);
        for (j, derivative) in first.chunks_exact(len).enumerate() {
            let (plane, weight) = tgv.place(i, j);
            vector::axpy(&mut second[plane], weight, derivative);
        }
    }
    tgv.gradient.apply(u, first);
    vector::axpy(first, -T::ONE, w);
    tgv.clear_far_edges(first);
}

fn add_adjoint<T: Real>(tgv: &TgvOperator, y: &[T], x: &mut [T]) {
    let len = tgv.grid.pixels();
    let (u, w) = x.split_at_mut(len);
    let (first, second) = y.split_at(w.len());
    tgv.gradient.add_adjoint(first, u);
    with_scratch(w.len(), |field| {
        field.copy_from_slice(first);
        tgv.clear_far_edges(field);
        vector::axpy(w, -T::ONE, field);
        for (i, w) in w.chunks_exact_mut(len).enumerate() {
            for (j, derivative) in field.chunks_exact_mut(len).enumerate() {
                let (plane, weight) = tgv.place::<T>(i, j);
                vector::update(derivative, [&second[plane]], move |_, [entry]| weight * entry);
            }
            tgv.gradient.add_adjoint(field, w);
        }
    });
}

type Pass<T> = fn(&TgvOperator, &[T], &mut [T]);

impl<T: Real> LinearOperator<T> for TgvOperator {
    fn input_len(&self) -> usize {
        (1 + self.components()[0]) * self.grid.pixels()
    }

    fn output_len(&self) -> usize {
        self.components().iter().sum::<usize>() * self.grid.pixels()
    }

    fn apply(&self, x: &[T], y: &mut [T]) {
        assert_eq!(y.len(), LinearOperator::<T>::output_len(self), "the output does not fit the grid");
        precompiled!(apply::<T> as Pass)(self, x, y);
    }

    fn add_adjoint(&self, y: &[T], x: &mut [T]) {
        assert_eq!(y.len(), LinearOperator::<T>::output_len(self), "the output does not fit the grid");
        precompiled!(add_adjoint::<T> as Pass)(self, y, x);
    }

    /// The norm of the matrix of the blocks' norms, `[[g, 1], [0, g]]`.
    fn norm_bound(&self) -> Option<f64> {
        LinearOperator::<T>::norm_bound(&self.gradient).map(|g| 0.5 + g.hypot(0.5))
    }
}
