use crate::{LinearOperator, Real, vector};

const MOST_POWER_STEPS: usize = 200;
const MARGIN: f64 = 1.02;

fn random_vector<T: Real>(len: usize, seed: u64) -> Vec<T> {
    let mut random = fastrand::Rng::with_seed(seed);
    (0..len).map(|_| T::of(random.f64() - 0.5)).collect()
}

/// The spectral norm by power iteration from a seeded start, to within about 1% and from below.
pub fn estimate_norm<T: Real>(operator: &impl LinearOperator<T>) -> f64 {
    let mut x = random_vector::<T>(operator.input_len(), 1);
    let mut y = vec![T::ZERO; operator.output_len()];
    // Scaling both vectors keeps tiny and huge operators clear of the ends of the f32 range.
    let normalise = |v: &mut [T]| {
        let length = vector::norm(v);
        if length > 0.0 {
            vector::scale(v, T::of(1.0 / length));
        }
        length
    };
    // A random start holds only 1 / len of its energy in the top singular vector. The estimate can
    // rest on a lower plateau until that share has grown, which takes a multiple of log(len) steps.
    let fewest_steps = 4 * x.len().max(1).ilog2() as usize;
    let mut estimate = 0.0;
    normalise(&mut x);
    for step in 1..=MOST_POWER_STEPS {
        operator.apply(&x, &mut y);
        normalise(&mut y);
        operator.adjoint(&y, &mut x);
        let previous = std::mem::replace(&mut estimate, normalise(&mut x));
        // On a dense spectrum the error falls like 1 / step, so it is `step` times the last gain.
        let settled = (estimate - previous) * step as f64 <= 0.002 * estimate;
        if (settled && step >= fewest_steps) || !estimate.is_normal() {
            break;
        }
    }
    estimate
}

/// The norm to derive step sizes from: the operator's proven bound, or else
/// [`estimate_norm`] with a margin of 2%.
pub fn norm_for_steps<T: Real>(operator: &impl LinearOperator<T>) -> f64 {
    operator.norm_bound().unwrap_or_else(|| MARGIN * estimate_norm(operator))
}

/// The largest relative difference of `<A x, y>` and `<x, A^T y>` over a few seeded vectors.
///
/// It is near the rounding error of `T` when the adjoint is the exact transpose, accumulates, and
/// `apply` overwrites its output.
pub fn adjoint_mismatch<T: Real>(operator: &impl LinearOperator<T>) -> f64 {
    let mismatch = |seed: u64| {
        let x = random_vector::<T>(operator.input_len(), 3 * seed);
        let y = random_vector::<T>(operator.output_len(), 3 * seed + 1);
        let mut ax = random_vector::<T>(y.len(), 3 * seed + 2);
        operator.apply(&x, &mut ax);
        let mut twice = vec![T::ZERO; x.len()];
        operator.add_adjoint(&y, &mut twice);
        operator.add_adjoint(&y, &mut twice);
        let difference = vector::dot(&ax, &y) - vector::dot(&x, &twice) / 2.0;
        // Random terms add up like a random walk; the product of the norms would hide real faults.
        let typical = |a: &[T], b: &[T]| vector::sum([a, b], |[a, b]| (a.as_f64() * b.as_f64()).powi(2)).sqrt();
        vector::ratio(difference.abs(), typical(&ax, &y) + typical(&x, &twice) / 2.0)
    };
    (1..=4).map(mismatch).fold(0.0, |worst, next| if next > worst || next.is_nan() { next } else { worst })
}
