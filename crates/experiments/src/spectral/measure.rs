//! What is measured in an image. Lengths are in millimetres.

use tomo::spectral::Region;

use super::Scan;

/// The marked region is the circle of ytterbium less a rim of this width.
pub(super) const MARKED_RIM: f64 = 4.0;
/// A concentration is the mean over an insert less a rim of this width.
const INSERT_RIM: f64 = 2.0;

/// For each pixel, how far it lies outside the region's edge, to first order.
pub(super) fn distances(scan: &Scan, region: &Region) -> impl Iterator<Item = f64> + use<> {
    let (side, pixel, Region { center, half_axes: [a, b], turn, .. }) =
        (scan.side, scan.geometry.pixel_size(), *region);
    let (sin, cos) = turn.to_radians().sin_cos();
    (0..side * side).map(move |index| {
        let [down, right] = [index / side, index % side].map(|k| (k as f64 - (side as f64 - 1.0) / 2.0) * pixel);
        let (x, y) = (right - center[0], -down - center[1]);
        let (u, v) = ((x * cos + y * sin) / a, (y * cos - x * sin) / b);
        let radius = u.hypot(v);
        if radius > 0.0 { (radius - 1.0) * radius / (u / a).hypot(v / b) } else { -a.min(b) }
    })
}

/// The mean and the standard deviation inside the region's rim.
fn statistics(scan: &Scan, image: &[f32], region: &Region, rim: f64) -> [f64; 2] {
    // On a coarse grid no pixel may lie that deep. Then the deepest one stands for the region.
    let limit = distances(scan, region).fold(f64::INFINITY, f64::min).max(-rim);
    let inside = distances(scan, region).zip(image).filter(|(distance, _)| *distance <= limit);
    let values: Vec<f64> = inside.map(|(_, &value)| value.into()).collect();
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    [mean, (values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / values.len() as f64).sqrt()]
}

/// The standard deviation in the marked region.
pub(super) fn noise(scan: &Scan, image: &[f32]) -> f64 {
    statistics(scan, image, &scan.thorax.inserts()[0], MARKED_RIM)[1]
}

pub(super) fn concentration(scan: &Scan, image: &[f32], insert: &Region) -> f64 {
    statistics(scan, image, insert, INSERT_RIM)[0]
}

/// The 10% to 90% width of the logistic step that best fits the pixels along the region's edge.
pub(super) fn edge_width(scan: &Scan, image: &[f32], region: &Region) -> f64 {
    let pixel = scan.geometry.pixel_size();
    let near: Vec<_> = distances(scan, region).zip(image).filter(|(d, _)| d.abs() < (2.0 * pixel).max(5.0)).collect();
    // The part of the pixels' variance that the step explains, with its height and level left free.
    let explained = |width: f64| {
        let step = |distance: f64| (9f64.ln() * distance / width).tanh();
        let level = near.iter().map(|(distance, _)| step(*distance)).sum::<f64>() / near.len() as f64;
        let centred = near.iter().map(|&(distance, &value)| (step(distance) - level, f64::from(value)));
        let [along, square] = centred.fold([0.0; 2], |[along, square], (s, value)| [along + s * value, square + s * s]);
        along * along / square
    };
    let widths = (0..300).map(|k| 0.2 * pixel * 1.015f64.powi(k)).map(|width| (explained(width), width));
    widths.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(f64::NAN, |(_, width)| width)
}
