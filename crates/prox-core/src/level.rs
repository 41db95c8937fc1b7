//! The threshold behind the projections onto simplices and l1 balls.

use linop::{Real, vector, with_scratch};

/// The level `mu` at which `sum (v_i - mu)_+` is a given total.
///
/// It is kept as a depth below the largest value, which stays accurate when the total is small beside the values.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Level {
    top: f64,
    depth: f64,
}

impl Level {
    /// The level of `key(x_i)`, in linear time. It is NaN if a value is.
    pub(crate) fn of<T: Real>(x: &[T], key: impl Fn(f64) -> f64, total: f64) -> Self {
        let top = largest(x, &key);
        with_scratch(x.len(), |depths| {
            // No value lies more than the total above the level.
            let mut count = 0;
            for &x in x {
                depths[count] = top - key(x.as_f64());
                count += usize::from(depths[count] < total);
            }
            Self { top, depth: water_depth(&mut depths[..count], total) }
        })
    }

    /// `(v - mu)_+`.
    #[inline(always)]
    pub(crate) fn excess(self, v: f64) -> f64 {
        ((v - self.top) + self.depth).at_least(0.0)
    }

    /// `min(v, mu)`.
    #[inline(always)]
    pub(crate) fn cap(self, v: f64) -> f64 {
        (self.top - self.depth).at_most(v)
    }
}

/// The `d` with `sum (d - depths_i)_+ = total`. Each round settles half of the depths around their median.
fn water_depth(mut depths: &mut [f64], total: f64) -> f64 {
    let (mut volume, mut covered) = (total, 0);
    while !depths.is_empty() {
        let (shallower, &mut median, deeper) = depths.select_nth_unstable_by(depths.len() / 2, f64::total_cmp);
        let with_median = (volume + median + vector::sum([shallower], |[d]| d), covered + shallower.len() + 1);
        if with_median.0 > median * with_median.1 as f64 {
            ((volume, covered), depths) = (with_median, deeper);
        } else {
            depths = shallower;
        }
    }
    volume / covered.max(1) as f64
}

/// The largest `key(x_i)`: NaN if one is, and minus infinity if there is none.
pub(crate) fn largest<T: Real>(x: &[T], key: impl Fn(f64) -> f64) -> f64 {
    let larger = |a: f64, b: f64| if (b > a) | b.is_nan() { b } else { a };
    // Independent maxima, so that the loop vectorises.
    let mut lanes = [f64::NEG_INFINITY; 8];
    for chunk in x.chunks(lanes.len()) {
        lanes.iter_mut().zip(chunk).for_each(|(lane, x)| *lane = larger(*lane, key(x.as_f64())));
    }
    lanes.into_iter().fold(f64::NEG_INFINITY, larger)
}
