//! The property suite must reject the mistakes that are commonly made.

use prox_core::testing::{Failure, check_function, check_gradient};
use prox_core::*;

/// A function with one method spoilt.
struct Mutant<F> {
    function: F,
    fault: Fault,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Fault {
    None,
    StepTooLong,
    StepIgnored,
    ConjugateProxIsProx,
    ConjugateValueTooLarge,
    ConjugateDomainIgnored,
    CouplingDenied,
    ConvexityOverstated,
    GradientTooShort,
    LipschitzUnderstated,
}

impl<F> Mutant<F> {
    fn pick<V>(&self, fault: Fault, wrong: V, right: V) -> V {
        if self.fault == fault { wrong } else { right }
    }
}

impl<F: Function> Function for Mutant<F> {
    fn coupling(&self) -> Coupling {
        self.pick(Fault::CouplingDenied, Coupling::Separable, self.function.coupling())
    }
    fn strong_convexity(&self) -> f64 {
        self.pick(Fault::ConvexityOverstated, 0.1, 0.0)
    }
}

impl<F: Value<f64>> Value<f64> for Mutant<F> {
    fn value(&self, x: &[f64]) -> f64 {
        self.function.value(x)
    }
}

impl<F: Conjugate<f64>> Conjugate<f64> for Mutant<F> {
    fn conjugate_value(&self, p: &[f64]) -> f64 {
        match self.function.conjugate_value(p) {
            f64::INFINITY => self.pick(Fault::ConjugateDomainIgnored, 0.0, f64::INFINITY),
            value => value * self.pick(Fault::ConjugateValueTooLarge, 1.001, 1.0),
        }
    }
}

impl<F: Prox<f64>> Prox<f64> for Mutant<F> {
    fn prox(&self, x: &mut [f64], step: Step<'_, f64>) {
        let step = step.scaled(self.pick(Fault::StepTooLong, 1.001, 1.0));
        self.function.prox(x, self.pick(Fault::StepIgnored, Step::scalar(1.0).unwrap(), step));
    }
    fn conjugate_prox(&self, p: &mut [f64], step: Step<'_, f64>) {
        match self.fault {
            Fault::ConjugateProxIsProx => self.function.prox(p, step),
            _ => self.function.conjugate_prox(p, step),
        }
    }
}

impl<F: Smooth<f64>> Smooth<f64> for Mutant<F> {
    fn gradient(&self, x: &[f64], out: &mut [f64]) {
        self.function.gradient(x, out);
        linop::vector::scale(out, self.pick(Fault::GradientTooShort, 0.999, 1.0));
    }
    fn lipschitz(&self) -> Option<f64> {
        Some(self.function.lipschitz()? * self.pick(Fault::LipschitzUnderstated, 0.9, 1.0))
    }
}

fn verdict(fault: Fault) -> Result<(), Failure> {
    let mutant = Mutant { function: Huber::grouped(0.7, 0.9, 2)?, fault };
    check_function(&mutant, 4).and_then(|()| check_gradient(&mutant, 4))
}

#[test]
fn each_fault_breaks_its_law() {
    assert_eq!(verdict(Fault::None), Ok(()));
    for (fault, laws) in [
        (Fault::StepTooLong, &["variational", "Moreau"][..]),
        (Fault::StepIgnored, &["variational", "Moreau"]),
        (Fault::CouplingDenied, &["variational", "Moreau"]),
        (Fault::ConjugateProxIsProx, &["Moreau"]),
        (Fault::ConjugateValueTooLarge, &["Fenchel-Young equality"]),
        (Fault::ConjugateDomainIgnored, &["Fenchel-Young inequality"]),
        (Fault::ConvexityOverstated, &["strong convexity"]),
        (Fault::GradientTooShort, &["gradient"]),
        (Fault::LipschitzUnderstated, &["Lipschitz"]),
    ] {
        let message = verdict(fault).expect_err(&format!("{fault:?} passes")).to_string();
        assert!(laws.iter().any(|law| message.contains(law)), "{fault:?}: {message}");
    }
}

/// Clipping and rescaling lands on the simplex, but not at the nearest point.
struct Renormalised;

impl Function for Renormalised {}

impl Value<f64> for Renormalised {
    fn value(&self, x: &[f64]) -> f64 {
        Simplex::default().value(x)
    }
}

impl Prox<f64> for Renormalised {
    fn prox(&self, x: &mut [f64], _: Step<'_, f64>) {
        x.iter_mut().for_each(|x| *x = x.max(1e-12));
        linop::vector::scale(x, 1.0 / x.iter().sum::<f64>());
    }
}

#[test]
fn a_feasible_point_is_not_yet_a_projection() {
    let message = testing::check_prox(&Renormalised, 4).unwrap_err().to_string();
    assert!(message.contains("variational") || message.contains("firm"), "{message}");
}
