use linop::Real;
use rayon::prelude::*;

use crate::geometry::sin_cos;
use crate::{Error, Geometry};

/// An ellipse filled with one value.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Ellipse {
    center: [f64; 2],
    half_axes: [f64; 2],
    /// The sine and cosine of the turn.
    turn: (f64, f64),
    value: f64,
}

impl Ellipse {
    /// The ellipse around `center = [x, y]`, turned anticlockwise by `turn` degrees.
    pub fn new(center: [f64; 2], half_axes: [f64; 2], turn: f64, value: f64) -> Self {
        Self { center, half_axes, turn: sin_cos(turn), value }
    }

    /// A direction in the frame where the ellipse is the unit disc.
    fn to_disc(self, [x, y]: [f64; 2]) -> [f64; 2] {
        let (sin, cos) = self.turn;
        [(x * cos + y * sin) / self.half_axes[0], (y * cos - x * sin) / self.half_axes[1]]
    }

    fn place_in_disc(&self, [x, y]: [f64; 2]) -> [f64; 2] {
        self.to_disc([x - self.center[0], y - self.center[1]])
    }

    fn contains(&self, point: [f64; 2]) -> bool {
        let [x, y] = self.place_in_disc(point);
        x * x + y * y <= 1.0
    }

    /// Where the line `origin + t direction` enters and leaves.
    fn chord(&self, origin: [f64; 2], direction: [f64; 2]) -> Option<[f64; 2]> {
        let ([x, y], [dx, dy]) = (self.place_in_disc(origin), self.to_disc(direction));
        let speed = dx * dx + dy * dy;
        let room = speed - (x * dy - y * dx).powi(2);
        (room > 0.0).then(|| [-room.sqrt(), room.sqrt()].map(|side| (side - x * dx - y * dy) / speed))
    }

    fn random_point(&self, random: &mut fastrand::Rng) -> [f64; 2] {
        loop {
            let [a, b] = [(); 2].map(|()| 2.0 * random.f64() - 1.0);
            if a * a + b * b <= 1.0 {
                let ((sin, cos), a, b) = (self.turn, a * self.half_axes[0], b * self.half_axes[1]);
                return [self.center[0] + a * cos - b * sin, self.center[1] + a * sin + b * cos];
            }
        }
    }
}

/// An object made of ellipses, each painted over the ones before it.
#[derive(Debug, Clone, PartialEq)]
pub struct Phantom {
    ellipses: Vec<Ellipse>,
}

impl Phantom {
    /// Paints the ellipses in order. Their half-axes must be positive and everything finite.
    pub fn new(ellipses: Vec<Ellipse>) -> Result<Self, Error> {
        for ellipse in &ellipses {
            prox_core::Error::check_positive_entries("an ellipse's half-axes", &ellipse.half_axes)?;
            let [x, y] = ellipse.center;
            linop::Error::check_finite("an ellipse's center, turn and value", &[x, y, ellipse.turn.0, ellipse.value])?;
        }
        Ok(Self { ellipses })
    }

    /// The activity of the PET study, on `[-1, 1]^2`: a body with a hot ring, a cold region and three hot spots.
    pub fn emission() -> Self {
        let ellipses = vec![
            Ellipse::new([0.0, 0.0], [0.78, 0.62], 0.0, 1.0),
            Ellipse::new([-0.32, 0.12], [0.24, 0.24], 0.0, 4.0),
            Ellipse::new([-0.32, 0.12], [0.15, 0.15], 0.0, 1.0),
            Ellipse::new([0.34, 0.18], [0.14, 0.22], -25.0, 0.2),
            Ellipse::new([0.10, -0.32], [0.12, 0.12], 0.0, 3.0),
            Ellipse::new([0.42, -0.25], [0.05, 0.05], 0.0, 5.0),
            Ellipse::new([-0.25, -0.36], [0.03, 0.03], 0.0, 6.0),
        ];
        Self { ellipses }
    }

    /// Shepp and Logan's head on `[-1, 1]^2`, with the contrasts raised so that they show: skull 1, brain 0.2.
    pub fn head() -> Self {
        let ellipses = vec![
            Ellipse::new([0.0, 0.0], [0.69, 0.92], 0.0, 1.0),
            Ellipse::new([0.0, -0.0184], [0.6624, 0.874], 0.0, 0.2),
            Ellipse::new([0.0, 0.35], [0.21, 0.25], 0.0, 0.3),
            Ellipse::new([0.22, 0.0], [0.11, 0.31], -18.0, 0.0),
            Ellipse::new([-0.22, 0.0], [0.16, 0.41], 18.0, 0.0),
            Ellipse::new([0.0, 0.1], [0.046, 0.046], 0.0, 0.4),
            Ellipse::new([0.0, -0.1], [0.046, 0.046], 0.0, 0.3),
            Ellipse::new([-0.08, -0.605], [0.046, 0.023], 0.0, 0.3),
            Ellipse::new([0.0, -0.605], [0.023, 0.023], 0.0, 0.3),
            Ellipse::new([0.06, -0.605], [0.023, 0.046], 0.0, 0.3),
        ];
        Self { ellipses }
    }

    /// The mean over each pixel, from 4 x 4 samples.
    pub fn image<T: Real>(&self, geometry: &Geometry) -> Result<Vec<T>, Error> {
        geometry.check()?;
        let columns = geometry.image_shape()[1];
        let pixel = |index: usize| {
            let sample = |k: usize| {
                let within = |k: usize| (k as f64 - 1.5) / 4.0;
                let point =
                    geometry.point((index / columns) as f64 + within(k / 4), (index % columns) as f64 + within(k % 4));
                self.ellipses.iter().rfind(|ellipse| ellipse.contains(point)).map_or(0.0, |ellipse| ellipse.value)
            };
            T::of((0..16).map(sample).sum::<f64>() / 16.0)
        };
        Ok((0..geometry.pixels()).into_par_iter().map(pixel).collect())
    }

    /// The exact line integrals through the middle of each bin.
    pub fn sinogram<T: Real>(&self, geometry: &Geometry) -> Result<Vec<T>, Error> {
        geometry.check()?;
        let integral = |(chords, cuts): &mut (Vec<([f64; 2], f64)>, Vec<f64>), ray: usize| {
            let (turn, s) = geometry.as_parallel((ray % geometry.bins()) as f64);
            let (sin, cos) = sin_cos(geometry.angles()[ray / geometry.bins()] + turn);
            chords.clear();
            chords.extend(
                self.ellipses.iter().filter_map(|e| Some((e.chord([s * cos, s * sin], [-sin, cos])?, e.value))),
            );
            cuts.clear();
            cuts.extend(chords.iter().flat_map(|chord| chord.0));
            cuts.sort_by(f64::total_cmp);
            let piece = |ends: &[f64]| {
                let topmost = chords.iter().rfind(|([enter, leave], _)| *enter <= ends[0] && ends[1] <= *leave);
                topmost.map_or(0.0, |(_, value)| value * (ends[1] - ends[0]))
            };
            T::of(cuts.windows(2).map(piece).fold(0.0, |sum, piece| sum + piece))
        };
        Ok((0..geometry.rays()).into_par_iter().map_init(Default::default, integral).collect())
    }

    /// Simulates PET counts. Each event is a point drawn from the activity and a view drawn uniformly,
    /// and is counted in the nearest bin. Events beside the detector are lost.
    pub fn events<T: Real>(&self, geometry: &Geometry, events: u64, seed: u64) -> Result<Vec<T>, Error> {
        geometry.check()?;
        if geometry.is_fan() {
            return Err(Error::Unsupported("events are simulated for parallel beams only"));
        }
        let activities: Vec<f64> = self.ellipses.iter().map(|e| e.value * e.half_axes[0] * e.half_axes[1]).collect();
        prox_core::Error::check_non_negative_entries("the activity of the ellipses", &activities)?;
        let total = prox_core::Error::check_positive("the total activity", activities.iter().sum())?;
        let directions: Vec<_> = geometry.angles().iter().map(|&angle| sin_cos(angle)).collect();
        let (mut random, mut counts) = (fastrand::Rng::with_seed(seed), vec![0u64; geometry.rays()]);
        for _ in 0..events {
            // A point that a later ellipse covers belongs to that one, so it is drawn again.
            let draw = |_| {
                let mut left = total * random.f64();
                let index = activities.iter().position(|activity| {
                    left -= activity;
                    left < 0.0
                })?;
                let point = self.ellipses[index].random_point(&mut random);
                (!self.ellipses[index + 1..].iter().any(|later| later.contains(point))).then_some(point)
            };
            let [x, y] =
                (0..1_000_000).find_map(draw).ok_or(Error::Unsupported("later ellipses cover all of the activity"))?;
            let view = random.u32(..geometry.views() as u32) as usize;
            let bin = geometry.bin_at(x * directions[view].1 + y * directions[view].0) + 0.5;
            if (0.0..geometry.bins() as f64).contains(&bin) {
                counts[view * geometry.bins() + bin as usize] += 1;
            }
        }
        Ok(counts.into_iter().map(|count| T::of(count as f64)).collect())
    }
}
