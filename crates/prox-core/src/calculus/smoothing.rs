//! Adding `mu |.|^2 / 2` to one of `f` and `f*` turns the other into its Moreau envelope with the parameter `mu`.

use linop::{Real, vector, with_scratch};

use crate::Step;

/// The prox of `f + mu |.|^2 / 2`, from that of `f`.
pub(super) fn prox_with_square<T: Real>(
    x: &mut [T],
    step: Step<'_, T>,
    mu: f64,
    prox: impl FnOnce(&mut [T], Step<'_, T>),
) {
    let mu = T::of(mu);
    step.update(x, [], move |x, t, []| x * (T::ONE / (T::ONE + t * mu)));
    step.with_mapped(x.len(), move |t| t / (T::ONE + t * mu), |step| prox(x, step));
}

/// The prox of the envelope of `f`, from that of `f`.
pub(super) fn prox_of_envelope<T: Real>(
    x: &mut [T],
    step: Step<'_, T>,
    mu: f64,
    prox: impl FnOnce(&mut [T], Step<'_, T>),
) {
    let mu = T::of(mu);
    with_scratch(x.len(), |y| {
        y.copy_from_slice(x);
        step.with_mapped(x.len(), move |t| t + mu, |step| prox(y, step));
        step.update(x, [y], move |x, t, [y]| (mu * x + t * y) * (T::ONE / (t + mu)));
    });
}

/// `out = prox_{f / mu}(p / mu)`: the gradient of the envelope of `f*`, from the prox of `f`.
pub(super) fn envelope_gradient<T: Real>(p: &[T], out: &mut [T], mu: f64, prox: impl FnOnce(&mut [T], Step<'_, T>)) {
    let step = Step::UNIT.scaled(1.0 / mu);
    out.copy_from_slice(p);
    vector::scale(out, step.at(0));
    prox(out, step);
}
