//! Operators, iterations, the driver and the checks against cases with known answers.

mod checks;
mod driver;
mod methods;
mod operators;

use fixedpoint::{Iteration, Map, Operator, Regularity};

type Boxed = Box<dyn Operator<Scalar = f64>>;

fn map(len: usize, regularity: Regularity, rule: impl Fn(&mut [f64]) + Send + Sync + 'static) -> Boxed {
    Box::new(Map::new(len, regularity, rule))
}

/// The paper's example of a nonexpansive operator whose Picard iterates do not converge.
fn reflection() -> Boxed {
    map(2, Regularity::NONEXPANSIVE, |x| x[1] = -x[1])
}

/// A turn by `angle` and a scaling by `factor`.
fn spiral(factor: f64, angle: f64) -> Boxed {
    let (sin, cos) = angle.sin_cos();
    map(2, Regularity::lipschitz(factor).unwrap(), move |x| {
        (x[0], x[1]) = (factor * (cos * x[0] - sin * x[1]), factor * (sin * x[0] + cos * x[1]));
    })
}

/// `x -> factor x + 1`.
fn affine(factor: f64) -> Boxed {
    map(1, Regularity::lipschitz(factor).unwrap(), move |x| x[0] = factor * x[0] + 1.0)
}

/// The projection onto the line through the origin at `angle`.
fn line(angle: f64) -> Boxed {
    let (sin, cos) = angle.sin_cos();
    map(2, Regularity::FIRMLY_NONEXPANSIVE, move |x| {
        let along = cos * x[0] + sin * x[1];
        (x[0], x[1]) = (along * cos, along * sin);
    })
}

/// The projection onto the unit disc around `(centre, 0)`.
fn disc(centre: f64) -> Boxed {
    map(2, Regularity::FIRMLY_NONEXPANSIVE, move |x| {
        let length = (x[0] - centre).hypot(x[1]).max(1.0);
        (x[0], x[1]) = (centre + (x[0] - centre) / length, x[1] / length);
    })
}

fn douglas_rachford(first: Boxed, second: Boxed) -> Boxed {
    Box::new(first.reflected().then(second.reflected()).unwrap().relaxed(0.5).unwrap())
}

/// The partial sums of `k^-exponent`.
struct Series {
    exponent: f64,
    terms: f64,
    sum: [f64; 1],
}

fn series(exponent: f64) -> Series {
    Series { exponent, terms: 0.0, sum: [0.0] }
}

impl Iteration for Series {
    type Scalar = f64;

    fn step(&mut self) -> f64 {
        self.terms += 1.0;
        let term = self.terms.powf(-self.exponent);
        self.sum[0] += term;
        term
    }
    fn solution(&self) -> &[f64] {
        &self.sum
    }
}
