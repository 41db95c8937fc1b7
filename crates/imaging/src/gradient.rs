use linop::{LinearOperator, Real, vector};

use crate::Grid;

/// Forward differences along each axis, zero at the far edge.
///
/// The output is one plane of the grid's shape for each axis, slowest axis first: the layout of
/// [`L21Norm`](prox_core::L21Norm). The adjoint is minus the divergence.
#[derive(Debug, Clone)]
pub struct Gradient {
    grid: Grid,
}

impl Gradient {
    /// The gradient on `grid`.
    pub fn new(grid: &Grid) -> Self {
        Self { grid: grid.clone() }
    }

    /// The number of planes in the output.
    pub fn components(&self) -> usize {
        self.grid.shape().len()
    }

    /// The pixels in one slice, and the weight of differences across slices.
    fn slice<T: Real>(&self) -> (usize, T) {
        self.grid.axes().next().map_or((0, T::ZERO), |(_, stride, weight)| (stride, T::of(weight)))
    }
}

impl<T: Real> LinearOperator<T> for Gradient {
    fn input_len(&self) -> usize {
        self.grid.pixels()
    }

    fn output_len(&self) -> usize {
        self.components() * self.grid.pixels()
    }

    fn apply(&self, x: &[T], y: &mut [T]) {
        let len = self.grid.pixels();
        assert_eq!((x.len(), y.len()), (len, len * self.components()), "the vectors do not fit the grid");
        for ((side, stride, weight), plane) in self.grid.axes().zip(y.chunks_exact_mut(len)) {
            let (inner, weight) = (len - stride, T::of(weight));
            vector::update(&mut plane[..inner], [&x[..inner], &x[stride..]], move |_, [here, next]| {
                weight * (next - here)
            });
            plane.chunks_exact_mut(side * stride).for_each(|run| run[(side - 1) * stride..].fill(T::ZERO));
        }
        let (slice, weight) = self.slice::<T>();
        if let Some(next) = self.grid.pass_back([&x[..slice]]) {
            vector::update(&mut y[len - slice..len], [&x[len - slice..], &next], move |_, [here, next]| {
                weight * (next - here)
            });
        }
    }

    fn add_adjoint(&self, y: &[T], x: &mut [T]) {
        let len = self.grid.pixels();
        assert_eq!((x.len(), y.len()), (len, len * self.components()), "the vectors do not fit the grid");
        for ((side, stride, weight), plane) in self.grid.axes().zip(y.chunks_exact(len)).filter(|(axis, _)| axis.0 > 1)
        {
            let (last, weight) = ((side - 1) * stride, T::of(weight));
            for (x, p) in x.chunks_exact_mut(side * stride).zip(plane.chunks_exact(side * stride)) {
                let (before, here) = (&p[..last - stride], &p[stride..last]);
                vector::update(&mut x[stride..last], [before, here], move |x, [before, here]| {
                    x + weight * (before - here)
                });
                for i in 0..stride {
                    x[i] -= weight * p[i];
                    x[last + i] += weight * p[last - stride + i];
                }
            }
        }
        let (slice, weight) = self.slice::<T>();
        if self.grid.continues()[1] {
            vector::axpy(&mut x[len - slice..], -weight, &y[len - slice..len]);
        }
        if let Some(before) = self.grid.pass_on([&y[len - slice..len]]) {
            vector::axpy(&mut x[..slice], weight, &before);
        }
    }

    fn norm_bound(&self) -> Option<f64> {
        // The exact norm: the highest cosine along an axis of n pixels has eigenvalue (2 cos(pi / 2n))^2.
        let along = |(side, _, weight): (usize, usize, f64)| {
            // A volume and its shares must take the same steps, so they get the bound that holds for any size.
            let side = if self.grid.shape().len() < 3 { side } else { usize::MAX };
            let top = 2.0 * (std::f64::consts::FRAC_PI_2 * (side - 1) as f64 / side as f64).sin();
            (weight * top).powi(2)
        };
        Some(self.grid.axes().map(along).sum::<f64>().sqrt())
    }

    fn abs_row_sums(&self) -> Option<Vec<T>> {
        // The zero rows at the far edge get the same bound, so that a pixel's components share one step.
        Some(
            self.grid
                .axes()
                .flat_map(|(.., weight)| std::iter::repeat_n(T::of(2.0 * weight), self.grid.pixels()))
                .collect(),
        )
    }

    fn abs_column_sums(&self) -> Option<Vec<T>> {
        let continues = self.grid.continues();
        let of_pixel = |i: usize| {
            let along = |(axis, (side, stride, weight)): (usize, (usize, usize, f64))| {
                let index = i / stride % side;
                let [before, after] = if axis == 0 { continues } else { [false; 2] };
                weight * f64::from(u8::from(before || index > 0) + u8::from(after || index + 1 < side))
            };
            T::of(self.grid.axes().enumerate().map(along).sum())
        };
        Some((0..self.grid.pixels()).map(of_pixel).collect())
    }
}
