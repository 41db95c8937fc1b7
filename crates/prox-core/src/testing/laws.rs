use linop::{Real, vector};

use super::cases::{Case, Verdict};
use crate::scalar::slack;
use crate::{Conjugate, Prox, Smooth, Step, Value};

/// Requires `excess <= 0`, up to the rounding of terms of the size `size`.
fn require<T: Real>(law: &str, excess: f64, size: f64) -> Verdict {
    let holds = excess <= 0.0 || (excess <= slack::<T>() * size && excess.is_finite());
    if holds { Ok(()) } else { Err(format!("{law} fails by {excess:e}")) }
}

fn finite(what: &str, value: f64) -> Result<f64, String> {
    if value.is_finite() { Ok(value) } else { Err(format!("{what} is {value}")) }
}

fn changed<T: Real>(x: &[T], change: impl FnOnce(&mut [T])) -> Vec<T> {
    let mut x = x.to_vec();
    change(&mut x);
    x
}

fn difference<T: Real>(a: &[T], b: &[T]) -> Vec<T> {
    changed(a, |a| vector::axpy(a, -T::ONE, b))
}

/// `a + share (b - a)`.
fn between<T: Real>(a: &[T], b: &[T], share: f64) -> Vec<T> {
    changed(a, |between| vector::axpy(between, T::of(share), &difference(b, a)))
}

/// The inner product in which the prox is firmly nonexpansive.
fn dot_over<T: Real>(a: &[T], b: &[T], step: Step<'_, T>) -> f64 {
    (0..a.len()).map(|i| a[i].as_f64() * b[i].as_f64() / step.at(i).as_f64()).sum()
}

/// `prox_{f*/t}(x / t)`: the subgradient at the prox of `x`.
fn subgradient<T: Real>(f: &dyn Prox<T>, x: &[T], step: Step<'_, T>) -> Vec<T> {
    changed(x, |p| {
        step.update(p, [], |x, t, []| x / t);
        f.conjugate_prox(p, step.reciprocal());
    })
}

pub(super) fn prox<T: Real>(value: &dyn Value<T>, f: &dyn Prox<T>, Case { x, z, steps }: &Case<T>) -> Verdict {
    let step = steps.view();
    let [y, w] = [x, z].map(|point| changed(point, |point| f.prox(point, step)));
    let at_y = finite("the value at the prox", value.value(&y))?;
    let size: f64 = [x, z, &y, &w].map(|v| dot_over(v, v, step)).iter().sum();
    let pull = difference(x, &y);

    // Only rivals close to the prox expose a small error, and other steps give such rivals within the domain.
    let with_step = |factor| changed(x, |x| f.prox(x, step.scaled(factor)));
    let rivals = [x.clone(), z.clone(), w.clone(), with_step(0.5), with_step(2.0)];
    for rival in rivals.iter().flat_map(|rival| [1.0, 0.01].map(|share| between(&y, rival, share))) {
        let at_rival = value.value(&rival);
        let excess = dot_over(&pull, &difference(&rival, &y), step) + at_y - at_rival;
        require::<T>("the variational inequality", excess, size + at_y.abs() + at_rival.abs())?;
    }

    let moved = difference(&y, &w);
    let firmness = dot_over(&moved, &difference(x, z), step) - dot_over(&moved, &moved, step);
    require::<T>("firm nonexpansiveness", -firmness, size)?;
    require::<T>("strong convexity", f.strong_convexity() * vector::dot(&moved, &moved) - firmness, size)?;

    let rest = changed(&pull, |rest| step.update(rest, [&subgradient(f, x, step)], |pull, t, [p]| pull - t * p));
    require::<T>("Moreau's identity", dot_over(&rest, &rest, step).sqrt(), size.sqrt() + at_y.abs().sqrt())
}

pub(super) fn fenchel_young<T: Real>(
    value: &dyn Value<T>,
    f: &dyn Prox<T>,
    conjugate: &dyn Conjugate<T>,
    Case { x, z, steps }: &Case<T>,
) -> Verdict {
    let step = steps.view();
    let (y, p) = (changed(x, |x| f.prox(x, step)), subgradient(f, x, step));
    let (at_y, at_p) = (value.value(&y), conjugate.conjugate_value(&p));
    finite("the conjugate's value at its prox", at_p)?;
    let size = dot_over(x, x, step) + dot_over(&y, &y, step) + at_y.abs() + at_p.abs();
    require::<T>("the Fenchel-Young equality", (at_y + at_p - vector::dot(&y, &p)).abs(), size)?;

    // Each side's domain is too large if the inequality fails at a point that is not a prox.
    for (primal, dual) in [(&y, z), (z, &p), (&y, &between(&p, z, 0.01)), (&between(&y, z, 0.01), &p)] {
        let (at_primal, at_dual) = (value.value(primal), conjugate.conjugate_value(dual));
        let size = size + vector::norm(primal) * vector::norm(dual) + at_primal.abs() + at_dual.abs();
        require::<T>("the Fenchel-Young inequality", vector::dot(primal, dual) - at_primal - at_dual, size)?;
    }
    Ok(())
}

pub(super) fn gradient<T: Real>(value: &dyn Value<T>, f: &dyn Smooth<T>, case: &Case<T>) -> Verdict {
    let inside = |x: &Vec<T>| match value.value(x).is_finite() && x.iter().all(|&x| x != T::ZERO) {
        true => x.clone(),
        false => x.iter().map(|x| x.abs() + T::of(0.1)).collect(),
    };
    let (x, z) = (inside(&case.x), inside(&case.z));
    // A convex function's rise along a segment lies between the slopes at its ends, which a short one pins down.
    for share in [1.0, 1e-2, 1e-4] {
        let y = between(&x, &z, share);
        let (at_x, at_y) = (finite("the value", value.value(&x))?, finite("the value", value.value(&y))?);
        let [from, to] = [&x, &y].map(|point| changed(&case.z, |out| f.gradient(point, out)));
        let (segment, slopes) = (difference(&y, &x), vector::norm(&from) + vector::norm(&to));
        let lengths = vector::norm(&x) + vector::norm(&y);
        let size = at_x.abs() + at_y.abs() + slopes * lengths;
        require::<T>("the gradient's lower bound", vector::dot(&from, &segment) - (at_y - at_x), size)?;
        require::<T>("the gradient's upper bound", (at_y - at_x) - vector::dot(&to, &segment), size)?;
        if let Some(constant) = f.lipschitz() {
            let excess = vector::distance(&from, &to) - constant * vector::norm(&segment);
            require::<T>("the Lipschitz constant", excess, slopes + constant * lengths)?;
        }
    }
    Ok(())
}
