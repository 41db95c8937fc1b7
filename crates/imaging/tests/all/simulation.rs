//! Phantoms and their degraded images, for the tests and the examples.
#![allow(dead_code, reason = "each program that includes this file uses a part")]

use std::f64::consts::TAU;

use imaging::{Convolution, Edges, Grid, LinearOperator, Mask, Noise, Real, Restoration};

/// Square test images with values between 0 and 1.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Phantom {
    /// Flat shapes.
    Shapes,
    /// Ramps and a dome, with edges between them.
    Ramps,
    /// Overlapping shaded discs of all sizes, with the statistics of a photograph.
    Leaves,
    /// Bright spots on a nearly black ground, as in fluorescence microscopy.
    Spots,
}

impl Phantom {
    pub const ALL: [Self; 4] = [Self::Shapes, Self::Ramps, Self::Leaves, Self::Spots];

    pub fn image<T: Real>(self, side: usize) -> Vec<T> {
        let mut random = fastrand::Rng::with_seed(7);
        let discs: Vec<[f64; 4]> = (0..400).map(|_| [(); 4].map(|()| random.f64())).collect();
        let value = |x: f64, y: f64| {
            let from = |a: f64, b: f64| (x - a).hypot(y - b);
            let block = (0.55..0.88).contains(&x) && (0.15..0.45).contains(&y);
            let wedge = y < 0.88 && y - 0.55 > (x - 0.6).abs();
            match self {
                Self::Shapes if from(0.3, 0.35) < 0.07 => 0.3,
                Self::Shapes if from(0.3, 0.35) < 0.2 => 0.9,
                Self::Shapes if from(0.15, 0.75) < 0.04 => 1.0,
                Self::Shapes => [[0.15, 0.45], [0.65; 2]][usize::from(block)][usize::from(wedge)],
                Self::Ramps if from(0.3, 0.35) < 0.22 => 1.0 - 8.0 * from(0.3, 0.35).powi(2),
                Self::Ramps if block => 2.0 * (x - 0.45),
                Self::Ramps => 0.1 + if wedge { 1.4 - 1.1 * y } else { 0.3 * y },
                Self::Leaves => {
                    let top = discs.iter().find(|[a, b, size, _]| from(*a, *b) < 0.02 / (size + 0.01).sqrt());
                    top.map_or(0.5, |[a, _, _, grey]| 0.2 + 0.6 * grey + x - a)
                }
                Self::Spots => {
                    let spot = |[a, b, size, height]: &[f64; 4]| {
                        height * (-(from(*a, *b) / (0.015 + 0.03 * size)).powi(4)).exp()
                    };
                    discs[..25].iter().map(spot).fold(0.01, f64::max)
                }
            }
        };
        let centre = |index: usize| (index as f64 + 0.5) / side as f64;
        (0..side * side).map(|i| T::of(value(centre(i % side), centre(i / side)))).collect()
    }
}

/// What happens to an image before the noise.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Damage {
    None,
    /// A Gaussian blur of 1.5 pixels.
    Blur,
    /// A slanted streak of 9 pixels, which has no symmetry.
    Shake,
    /// Half of the pixels, and a few bars, are lost.
    Holes,
}

pub fn normal(random: &mut fastrand::Rng) -> f64 {
    (-2.0 * (1.0 - random.f64()).ln()).sqrt() * (TAU * random.f64()).cos()
}

/// The arrivals of a process of rate 1 within the time `mean`.
fn poisson(mean: f64, random: &mut fastrand::Rng) -> f64 {
    let mut time = 0.0;
    let arrivals = std::iter::repeat_with(|| {
        time -= (1.0 - random.f64()).ln();
        time
    });
    arrivals.take_while(|&time| time < mean).count() as f64
}

/// The problem of restoring a square image `truth` whose white is `unit`.
///
/// `level` is the standard deviation of the noise at white, relative to white, or the share of impulses.
pub fn degrade<T: Real>(truth: &[T], damage: Damage, noise: Noise, level: f64, unit: f64) -> Restoration<T> {
    let (side, mut random) = (truth.len().isqrt(), fastrand::Rng::with_seed(11));
    let grid = Grid::new(&[side, side]).unwrap();
    let taps = (0..81).map(|i| (f64::from(i % 9 - 4), f64::from(i / 9 - 4)));
    let psf: Option<Vec<T>> = match damage {
        Damage::Blur => Some(taps.map(|(x, y)| T::of((-(x * x + y * y) / 4.5).exp())).collect()),
        Damage::Shake => Some(taps.map(|(x, y)| T::of((1.0 - (y - 0.6 * x).abs()).max(0.0) * (8.0 + x))).collect()),
        Damage::None | Damage::Holes => None,
    };
    let blur = psf.map(|psf| Convolution::new(&grid, &psf, &[9, 9], Edges::Mirrored).unwrap());
    let clean = blur.as_ref().map_or_else(|| truth.to_vec(), |blur| blur.try_apply(truth).unwrap());
    let noisy = clean.iter().map(|value| match noise {
        Noise::Gaussian => value.as_f64() + level * normal(&mut random),
        Noise::Poisson => level * level * poisson(value.as_f64() / (level * level), &mut random),
        _ if random.f64() < level => random.f64(),
        _ => value.as_f64() + 0.01 * normal(&mut random),
    });
    let problem = Restoration::new(&grid, noisy.map(|value| T::of(unit * value)).collect()).noise(noise);
    match blur {
        Some(blur) => problem.blurred(blur),
        None if damage == Damage::Holes => {
            let known = (0..truth.len()).map(|i| random.bool() && (i / side + i % side / 4) % 32 >= 4);
            problem.masked(Mask::new(known.collect()).unwrap())
        }
        None => problem,
    }
}
