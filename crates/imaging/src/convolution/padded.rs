use std::array::from_fn;

use fourier::{Complex, RealFft};
use linop::{Real, vector, with_scratch};

use super::{Edges, Psf};

/// Convolution as three maps: continue the image beyond its edges, convolve cyclically, and crop.
pub(super) struct Padded<T> {
    sides: [usize; 3],
    /// For each axis, the pixel that each place of the padded array repeats. The image comes first.
    sources: [Vec<usize>; 3],
    fft: RealFft<T>,
    gains: Vec<Complex<T>>,
}

/// The first length from `least` on that transforms fast: a multiple of 8 with no factor above 5.
fn smooth_len(least: usize) -> usize {
    let smooth = |len: &usize| {
        [2, 3, 5].iter().fold(*len, |rest, &prime| {
            std::iter::successors(Some(rest), |rest| rest.is_multiple_of(prime).then(|| rest / prime))
                .last()
                .unwrap_or(rest)
        }) == 1
    };
    (least.next_multiple_of(8)..).step_by(8).find(smooth).unwrap_or(least)
}

fn sources(side: usize, psf_side: usize, edges: Edges) -> Vec<usize> {
    if psf_side == 1 && side < 8 || edges == Edges::Periodic && smooth_len(side) == side {
        return (0..side).collect();
    }
    let (len, n) = (smooth_len(side + psf_side - 1), side as isize);
    let source = |place: usize| {
        let index = if place < side + psf_side / 2 { place as isize } else { place as isize - len as isize };
        match edges {
            Edges::Periodic => index.rem_euclid(n) as usize,
            Edges::Mirrored => index.rem_euclid(2 * n).min((-1 - index).rem_euclid(2 * n)) as usize,
        }
    };
    (0..len).map(source).collect()
}

impl<T: Real> Padded<T> {
    pub(super) fn new(sides: [usize; 3], psf: &Psf<T>, edges: Edges) -> Self {
        let sources: [Vec<usize>; 3] = from_fn(|axis| sources(sides[axis], psf.sides[axis], edges));
        let shape = sources.each_ref().map(Vec::len);
        let mut kernel = vec![T::ZERO; shape.iter().product()];
        for (offset, value) in psf.taps() {
            let [slice, row, column] = from_fn(|axis| offset[axis].rem_euclid(shape[axis] as isize) as usize);
            kernel[(slice * shape[1] + row) * shape[2] + column] += value;
        }
        let fft = RealFft::new(&shape[shape[..2].iter().take_while(|&&side| side == 1).count()..]);
        Self { sides, sources, gains: fft.gains(&kernel), fft }
    }

    fn len(&self) -> usize {
        self.sources.iter().map(Vec::len).product()
    }

    /// Each line of `padded`, where in the image the line that it repeats begins, and whether it is that line.
    fn lines<'a>(&'a self, padded: &'a mut [T]) -> impl Iterator<Item = (&'a mut [T], usize, bool)> {
        let ([slices, rows, columns], [_, height, width]) = (&self.sources, self.sides);
        padded.chunks_exact_mut(columns.len()).enumerate().map(move |(index, line)| {
            let (slice, row) = (index / rows.len(), index % rows.len());
            (line, (slices[slice] * height + rows[row]) * width, slices[slice] == slice && rows[row] == row)
        })
    }

    pub(super) fn apply(&self, x: &[T], y: &mut [T]) {
        let (width, margin) = (self.sides[2], &self.sources[2][self.sides[2]..]);
        with_scratch(self.len(), |padded| {
            for (line, start, _) in self.lines(padded) {
                line[..width].copy_from_slice(&x[start..][..width]);
                line[width..].iter_mut().zip(margin).for_each(|(entry, column)| *entry = x[start + column]);
            }
            self.fft.convolve(padded, &self.gains);
            for (line, start, _) in self.lines(padded).filter(|line| line.2) {
                y[start..][..width].copy_from_slice(&line[..width]);
            }
        });
    }

    pub(super) fn adjoint(&self, y: &[T], x: &mut [T]) {
        let (width, margin) = (self.sides[2], &self.sources[2][self.sides[2]..]);
        with_scratch(self.len(), |padded: &mut [T]| {
            padded.fill(T::ZERO);
            for (line, start, _) in self.lines(padded).filter(|line| line.2) {
                line[..width].copy_from_slice(&y[start..][..width]);
            }
            self.fft.correlate(padded, &self.gains);
            x.fill(T::ZERO);
            for (line, start, _) in self.lines(padded) {
                vector::axpy(&mut x[start..][..width], T::ONE, &line[..width]);
                line[width..].iter().zip(margin).for_each(|(&entry, column)| x[start + column] += entry);
            }
        });
    }
}
