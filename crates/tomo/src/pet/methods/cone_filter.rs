use std::f64::consts::PI;

use linop::{LinearOperator, Real};

use crate::Error;

/// Eigenvalues for `K^T K` in the basis of the DCT-II: those of the convolution, with mirrored edges,
/// that has the same response to the middle pixel. They fall like one over the frequency.
pub(super) fn cone_filter<T: Real>(k: &dyn LinearOperator<T>, shape: &[usize]) -> Result<Vec<T>, Error> {
    let mut impulse = vec![T::ZERO; k.input_len()];
    impulse[shape.iter().fold(0, |index, side| index * side + side / 2)] = T::ONE;
    let mut response = vec![T::ZERO; impulse.len()];
    k.add_adjoint(&(&k).try_apply(&impulse)?, &mut response);
    let mut stride = 1;
    for &side in shape.iter().rev() {
        response = cosine_sums(&response, side, stride);
        stride *= side;
    }
    // Cutting the response off at the edge makes it ring.
    Ok(response.into_iter().map(|eigenvalue| eigenvalue.at_least(T::ZERO)).collect())
}

/// `sum_n h[n] cos(pi k (n - middle) / side)` along one axis.
fn cosine_sums<T: Real>(response: &[T], side: usize, stride: usize) -> Vec<T> {
    let cosines: Vec<T> = (0..2 * side).map(|turn| T::of((PI * turn as f64 / side as f64).cos())).collect();
    let mut sums = vec![T::ZERO; response.len()];
    // In a volume only the middle slice responds.
    for (index, &value) in response.iter().enumerate().filter(|(_, value)| **value != T::ZERO) {
        let n = index / stride % side;
        let (offset, mut turn) = (n.abs_diff(side / 2), 0);
        for sum in sums[index - n * stride..].iter_mut().step_by(stride).take(side) {
            *sum += value * cosines[turn];
            turn += offset;
            turn -= if turn >= 2 * side { 2 * side } else { 0 };
        }
    }
    sums
}
