mod padded;
mod spectrum;

use std::sync::Arc;

use fourier::Dct;
use linop::{LinearOperator, Real, precompiled, vector, with_scratch};

use self::padded::Padded;
use crate::{Error, Grid};

/// How an image goes on beyond its edges.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Edges {
    /// `d c b a | a b c d`.
    #[default]
    Mirrored,
    /// `a b c d | a b c d`.
    Periodic,
}

/// Convolution with a point spread function (PSF): `(K u)[i] = sum_j psf[j] u[i - j + centre]`.
///
/// The PSF is scaled to sum 1, and its centre is at index `n / 2` of each axis. With mirrored edges, one that is
/// symmetric along each axis takes two cosine transforms of the image. Any other takes two FFTs of the padded image.
///
/// ```
/// use imaging::{Convolution, Edges, Grid, LinearOperator, splitting::linop::vector};
///
/// let blur = Convolution::new(&Grid::new(&[4])?, &[0.0, 1.0, 1.0], &[3], Edges::Mirrored)?;
/// assert!(vector::distance(&blur.try_apply(&[2.0, 4.0, 6.0, 8.0])?, &[2.0, 3.0, 5.0, 7.0]) < 1e-12);
/// # Ok::<(), imaging::Error>(())
/// ```
#[derive(Clone)]
pub struct Convolution<T>(Arc<Parts<T>>);

struct Parts<T> {
    grid: Grid,
    psf: Psf<T>,
    edges: Edges,
    method: Method<T>,
}

enum Method<T> {
    /// With the eigenvalues.
    Cosine(Dct<T>, Vec<T>),
    Fourier(Padded<T>),
}

struct Psf<T> {
    sides: [usize; 3],
    values: Vec<T>,
}

impl<T: Real> Psf<T> {
    /// Each value with its offset from the centre.
    fn taps(&self) -> impl Iterator<Item = ([isize; 3], T)> {
        let [_, rows, columns] = self.sides;
        self.values.iter().enumerate().map(move |(i, &value)| {
            let index = [i / (rows * columns), i / columns % rows, i % columns];
            (std::array::from_fn(|axis| index[axis] as isize - (self.sides[axis] / 2) as isize), value)
        })
    }

    /// Whether a reflection in any axis through the centre changes no more than rounding would.
    fn is_symmetric(&self) -> bool {
        let strides = [self.sides[1] * self.sides[2], self.sides[2], 1];
        (0..3).all(|axis| {
            let change = |(i, (offset, value)): (usize, ([isize; 3], T))| {
                let inside = (self.sides[axis] / 2) as isize - offset[axis] < self.sides[axis] as isize;
                let opposite = i.wrapping_add_signed(-2 * offset[axis] * strides[axis] as isize);
                (value - if inside { self.values[opposite] } else { T::ZERO }).abs().as_f64()
            };
            self.taps().enumerate().map(change).sum::<f64>() <= 4.0 * T::EPSILON.as_f64()
        })
    }
}

impl<T: Real> Convolution<T> {
    /// The convolution of images on `grid` with `psf`, which has this `shape` and a positive sum.
    ///
    /// A PSF with fewer axes than the grid acts on the last ones. No side may exceed twice the image's plus 1.
    pub fn new(grid: &Grid, psf: &[T], shape: &[usize], edges: Edges) -> Result<Self, Error> {
        type Build<T> = fn(&Grid, &[T], &[usize], Edges) -> Result<Convolution<T>, Error>;
        precompiled!(build::<T> as Build)(grid, psf, shape, edges)
    }

    pub(crate) fn grid(&self) -> &Grid {
        &self.0.grid
    }

    pub(crate) fn psf(&self) -> &[T] {
        &self.0.psf.values
    }

    /// The eigenvalues, if the cosine transform diagonalises the convolution.
    pub(crate) fn eigenvalues(&self) -> Option<&[T]> {
        match &self.0.method {
            Method::Cosine(_, eigenvalues) => Some(eigenvalues),
            Method::Fourier(_) => None,
        }
    }

    /// The diagonal of `K^T K` in the cosine basis, leaving aside what happens at the edges.
    pub(crate) fn power_spectrum(&self) -> Vec<T> {
        match self.eigenvalues() {
            Some(eigenvalues) => eigenvalues.iter().map(|&k| k * k).collect(),
            None => spectrum::power(&self.0.psf, self.0.grid.sides()),
        }
    }

    fn run(&self, from: &[T], to: &mut [T], transposed: bool) {
        type Run<T> = fn(&Convolution<T>, &[T], &mut [T], bool);
        precompiled!(convolve::<T> as Run)(self, from, to, transposed);
    }
}

fn build<T: Real>(grid: &Grid, psf: &[T], shape: &[usize], edges: Edges) -> Result<Convolution<T>, Error> {
    grid.check_whole("convolution")?;
    let refusal = |reason| Error::PsfShape { psf: shape.to_vec(), image: grid.shape().to_vec(), reason };
    if shape.len() > grid.shape().len() {
        return Err(refusal("it has more axes"));
    }
    let sides = Grid::new(shape)?.sides();
    if sides.iter().zip(grid.sides()).any(|(&psf, image)| psf > 2 * image + 1) {
        return Err(refusal("it is over twice as long"));
    }
    linop::Error::check_vector("the PSF", sides.iter().product(), psf)?;
    let (sum, size) = (vector::sum([psf], |[h]| h.as_f64()), vector::sum([psf], |[h]| h.abs().as_f64()));
    prox_core::Error::check("the sum of the PSF", "positive, and more than rounding", sum, sum > 1e-5 * size)?;
    let psf = Psf { sides, values: psf.iter().map(|h| T::of(h.as_f64() / sum)).collect() };
    let method = if edges == Edges::Mirrored && psf.is_symmetric() {
        Method::Cosine(Dct::new(grid.shape()), spectrum::even(&psf, grid.sides()))
    } else {
        Method::Fourier(Padded::new(grid.sides(), &psf, edges))
    };
    Ok(Convolution(Arc::new(Parts { grid: grid.clone(), psf, edges, method })))
}

fn convolve<T: Real>(convolution: &Convolution<T>, from: &[T], to: &mut [T], transposed: bool) {
    assert_eq!([from.len(), to.len()], [convolution.0.grid.pixels(); 2], "the vectors do not fit the grid");
    match &convolution.0.method {
        Method::Cosine(dct, eigenvalues) => {
            to.copy_from_slice(from);
            dct.filter(to, eigenvalues);
        }
        Method::Fourier(padded) if transposed => padded.adjoint(from, to),
        Method::Fourier(padded) => padded.apply(from, to),
    }
}

impl<T: Real> LinearOperator<T> for Convolution<T> {
    fn input_len(&self) -> usize {
        self.0.grid.pixels()
    }

    fn output_len(&self) -> usize {
        self.0.grid.pixels()
    }

    fn apply(&self, x: &[T], y: &mut [T]) {
        self.run(x, y, false);
    }

    fn adjoint(&self, y: &[T], x: &mut [T]) {
        self.run(y, x, true);
    }

    fn add_adjoint(&self, y: &[T], x: &mut [T]) {
        with_scratch(x.len(), |term| {
            self.run(y, term, true);
            vector::axpy(x, T::ONE, term);
        });
    }

    /// A mirrored edge can gather more than the PSF's sum in one pixel, unless the PSF is symmetric.
    fn norm_bound(&self) -> Option<f64> {
        let balanced = self.0.edges == Edges::Periodic || self.eigenvalues().is_some();
        balanced.then(|| vector::sum([self.psf()], |[h]| h.abs().as_f64()))
    }
}
