use linop::{LinearOperator, Real, precompiled, vector, with_scratch};

use crate::{Error, Grid};

const MOST_LEVELS: usize = 16;

/// The undecimated Haar wavelet transform with periodic edges: a tight frame, `W^T W = I`, for any size of image.
///
/// Level `l = 0, 1, ...` splits the previous smooth band into half sums and half differences of pixels `2^l` apart,
/// along each axis. The output is the last smooth band and then the `2^axes - 1` detail bands of each level, coarsest
/// first. Each band has the shape of the grid.
#[derive(Debug, Clone)]
pub struct HaarFrame {
    grid: Grid,
    /// In the order of the analysis: the band that is split and keeps the sums, the one that takes the differences,
    /// the length of a run that wraps around, and the distance within it.
    splits: Vec<[usize; 4]>,
}

impl HaarFrame {
    /// The frame of 1 to 16 levels on `grid`.
    pub fn new(grid: &Grid, levels: usize) -> Result<Self, Error> {
        grid.check_whole("a wavelet frame")?;
        let allowed = (1..=MOST_LEVELS).contains(&levels);
        prox_core::Error::check("the number of levels", "between 1 and 16", levels as f64, allowed)?;
        let details = (1 << grid.shape().len()) - 1;
        let mut splits = Vec::new();
        for level in 0..levels {
            let band = |index: usize| if index == 0 { 0 } else { (levels - 1 - level) * details + index };
            for (axis, (side, stride, _)) in grid.axes().enumerate() {
                let split =
                    |index| [band(index), band(index + (1 << axis)), side * stride, (1 << level) % side * stride];
                splits.extend((0..1 << axis).map(split));
            }
        }
        Ok(Self { grid: grid.clone(), splits })
    }

    /// The number of bands in the output.
    pub fn bands(&self) -> usize {
        1 + self.splits.len()
    }

    fn pair<'a, T>(&self, bands: &'a mut [T], first: usize, second: usize) -> (&'a mut [T], &'a mut [T]) {
        let len = self.grid.pixels();
        let (before, after) = bands.split_at_mut(second * len);
        (&mut before[first * len..][..len], &mut after[..len])
    }
}

fn analyse<T: Real>(frame: &HaarFrame, x: &[T], y: &mut [T]) {
    y[..x.len()].copy_from_slice(x);
    for &[first, second, run, shift] in &frame.splits {
        let (sums, differences) = frame.pair(y, first, second);
        for (ahead, here) in differences.chunks_exact_mut(run).zip(sums.chunks_exact(run)) {
            ahead[..run - shift].copy_from_slice(&here[shift..]);
            ahead[run - shift..].copy_from_slice(&here[..shift]);
        }
        vector::update(differences, [sums], |ahead, [here]| T::of(0.5) * (ahead - here));
        vector::axpy(sums, T::ONE, differences);
    }
}

fn add_synthesis<T: Real>(frame: &HaarFrame, y: &[T], x: &mut [T]) {
    with_scratch(y.len(), |bands| {
        bands.copy_from_slice(y);
        for &[first, second, run, shift] in frame.splits.iter().rev() {
            let (here, ahead) = frame.pair(bands, first, second);
            vector::update(ahead, [here], |difference, [sum]| T::of(0.5) * (sum + difference));
            vector::axpy(here, -T::ONE, ahead);
            for (here, ahead) in here.chunks_exact_mut(run).zip(ahead.chunks_exact(run)) {
                vector::axpy(&mut here[shift..], T::ONE, &ahead[..run - shift]);
                vector::axpy(&mut here[..shift], T::ONE, &ahead[run - shift..]);
            }
        }
        vector::axpy(x, T::ONE, &bands[..x.len()]);
    });
}

type Pass<T> = fn(&HaarFrame, &[T], &mut [T]);

impl<T: Real> LinearOperator<T> for HaarFrame {
    fn input_len(&self) -> usize {
        self.grid.pixels()
    }

    fn output_len(&self) -> usize {
        self.bands() * self.grid.pixels()
    }

    fn apply(&self, x: &[T], y: &mut [T]) {
        assert_eq!(
            (x.len(), y.len()),
            (self.grid.pixels(), self.bands() * x.len()),
            "the vectors do not fit the frame"
        );
        precompiled!(analyse::<T> as Pass)(self, x, y);
    }

    fn add_adjoint(&self, y: &[T], x: &mut [T]) {
        assert_eq!(
            (x.len(), y.len()),
            (self.grid.pixels(), self.bands() * x.len()),
            "the vectors do not fit the frame"
        );
        precompiled!(add_synthesis::<T> as Pass)(self, y, x);
    }

    fn norm_bound(&self) -> Option<f64> {
        Some(1.0)
    }
}
