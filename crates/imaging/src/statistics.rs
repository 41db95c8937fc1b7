//! What the data tell about their own scale and noise.

use linop::{Real, vector};

use crate::{Grid, Mask};

/// Details beyond this many standard deviations are taken for edges.
const CLIP: f64 = 3.0;
/// The variance of a standard normal variable within the clip.
const CLIPPED_VARIANCE: f64 = 0.973_337;
const FEWEST_BLOCKS: usize = 8;

/// The mean and the standard deviation.
pub(crate) fn spread<T: Real>(values: &[T]) -> [f64; 2] {
    let mean_of = |sum| vector::ratio(sum, values.len() as f64);
    let mean = mean_of(vector::sum([values], |[value]| value.as_f64()));
    [mean, mean_of(vector::sum([values], move |[value]| (value.as_f64() - mean).powi(2))).sqrt()]
}

/// For each block of two pixels a side that is wholly known: its mean, and its finest diagonal Haar coefficient,
/// which has the variance of the noise. Large images give an even sample of their blocks.
pub(crate) fn blocks<T: Real>(grid: &Grid, data: &[T], mask: Option<&Mask>) -> Vec<[f64; 2]> {
    let axes: Vec<_> = grid.axes().filter(|&(side, ..)| side > 1).collect();
    let corners = axes.iter().fold(vec![(0, 1.0)], |corners, &(_, stride, _)| {
        corners.iter().flat_map(|&(offset, sign)| [(offset, sign), (offset + stride, -sign)]).collect()
    });
    let count = corners.len() as f64;
    (0..data.len())
        .step_by((data.len() >> 19) | 1)
        .filter(|i| axes.iter().all(|(side, stride, _)| i / stride % side + 1 < *side))
        .filter(|i| mask.is_none_or(|mask| corners.iter().all(|(offset, _)| mask.known()[i + offset])))
        .map(|i| {
            let values = || corners.iter().map(move |(offset, sign)| (data[i + offset].as_f64(), sign));
            let (sum, detail) =
                (values().map(|(value, _)| value).sum::<f64>(), values().map(|(v, s)| v * s).sum::<f64>());
            [sum / count, detail / count.sqrt()]
        })
        .collect()
}

/// The variance of noise from its `squares`, some of which are edges instead; none if there are too few.
pub(crate) fn clipped_variance(squares: &[f64]) -> Option<f64> {
    let mut variance = f64::INFINITY;
    for _ in 0..30 {
        let inside = || squares.iter().filter(|&&square| square <= CLIP * CLIP * variance);
        let next = inside().sum::<f64>() / inside().count() as f64 / CLIPPED_VARIANCE;
        if std::mem::replace(&mut variance, next) <= 1.001 * next {
            break;
        }
    }
    (squares.len() >= FEWEST_BLOCKS).then_some(variance)
}
