use fourier::Dct;
use imaging::Grid;
use linop::{LinearOperator, Real, vector};

use crate::Error;

/// The spectrum is measured in this many bands along each axis.
const BANDS: usize = 12;

/// `P^(1/2) DCT^T gains DCT P^(1/2)`, which is cheap to invert and just exceeds `K^T diag(ray_weights) K`.
///
/// `P` is the mean weight of the rays through each pixel. The gains are a cone, since `K^T K` is close to the convolution
/// with `1 / r`, times what the projector is measured to lose at each frequency.
pub(super) struct Cone<T> {
    pub(super) gains: Vec<T>,
    pub(super) pixel_weights: Vec<T>,
}

impl<T: Real> Cone<T> {
    pub(super) fn new(operator: &dyn LinearOperator<T>, grid: &Grid, ray_weights: &[T]) -> Result<Self, Error> {
        let (shape, pixels) = (grid.shape(), grid.pixels());
        let mut pixel_weights = operator.try_adjoint(ray_weights)?;
        let seen = operator.try_adjoint(&vec![T::ONE; ray_weights.len()])?;
        let least = T::of(0.01 * grid.mean(&seen));
        vector::update(&mut pixel_weights, [&seen], |sum, [seen]| (sum.abs() + least) / (seen.abs() + least));

        // As shares of the highest frequency.
        let frequency = |pixel: usize| {
            [(pixel / shape[1], shape[0]), (pixel % shape[1], shape[1])].map(|(k, n)| k as f64 / n as f64)
        };
        let lowest = 0.7 / shape[0].max(shape[1]) as f64;
        let cone = |[down, across]: [f64; 2]| T::of(1.0 / down.hypot(across).hypot(lowest));
        let mut gains: Vec<T> = (0..pixels).map(frequency).map(cone).collect();

        // The weighted `K^T K` on the cosine basis, divided by the approximation on both sides: ideally the identity.
        let dct = Dct::new(shape);
        let quotient = |gains: &[T], spectrum: &[T]| {
            let divide = |x: &mut [T], by: &[T]| vector::update(x, [by], |x, [by]| x / by.sqrt());
            let mut x = spectrum.to_vec();
            divide(&mut x, gains);
            dct.inverse(&mut x);
            divide(&mut x, &pixel_weights);
            let mut rays = operator.try_apply(&x)?;
            vector::update(&mut rays, [ray_weights], |ray, [weight]| ray * weight);
            operator.adjoint(&rays, &mut x);
            divide(&mut x, &pixel_weights);
            dct.forward(&mut x);
            divide(&mut x, gains);
            Ok::<_, Error>(x)
        };
        let mut random = fastrand::Rng::with_seed(0);
        let mut signs = || (0..pixels).map(|_| if random.bool() { T::ONE } else { -T::ONE }).collect::<Vec<T>>();
        // The response to white noise shows in which bands the gains are too low or too high.
        for _ in 0..2 {
            let response = quotient(&gains, &signs())?;
            let overall = vector::dot(&response, &response) / pixels as f64;
            let mut sums = [[1e-3 * overall, 1.0]; (BANDS + 1) * (BANDS + 1)];
            for (pixel, value) in response.iter().enumerate() {
                for (node, share) in nodes(frequency(pixel)) {
                    sums[node] = [sums[node][0] + share * value.as_f64().powi(2), sums[node][1] + share];
                }
            }
            for (pixel, gain) in gains.iter_mut().enumerate() {
                let [square, count] =
                    [0, 1].map(|k| nodes(frequency(pixel)).map(|(node, share)| share * sums[node][k]).sum::<f64>());
                *gain *= T::of((square / count).sqrt());
            }
        }

        // A few power steps find the scale, from below.
        let (mut direction, mut scale) = (signs(), 1.0);
        for _ in 0..5 {
            let next = quotient(&gains, &direction)?;
            (scale, direction) = (vector::norm(&next) / vector::norm(&direction), next);
        }
        vector::scale(&mut gains, T::of(scale));
        Ok(Self { gains, pixel_weights })
    }
}

/// The four corners of a frequency's band, with their bilinear shares.
fn nodes(frequency: [f64; 2]) -> impl Iterator<Item = (usize, f64)> {
    let ends = |at: f64| [(at as usize, 1.0 - at.fract()), (at as usize + 1, at.fract())];
    let [rows, columns] = frequency.map(|share| ends(share * BANDS as f64));
    rows.into_iter().flat_map(move |(row, a)| columns.map(|(column, b)| (row * (BANDS + 1) + column, a * b)))
}
