use linop::Real;
use proptest::collection::vec;
use proptest::prelude::{Just, Strategy, any, prop_oneof};
use proptest::test_runner::{Config, RngAlgorithm, TestCaseError, TestError, TestRng, TestRunner};

use crate::{Error, Function, Steps};

/// Why a check failed.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Failure {
    /// The function is not defined on vectors of the given length.
    #[error(transparent)]
    Refused(#[from] Error),
    /// A law does not hold, or the function panicked.
    #[error("{reason}, at x = {x:?} and z = {z:?} with the steps {steps:?}")]
    #[non_exhaustive]
    Violated {
        /// The law, and by how much it fails.
        reason: String,
        /// The first point.
        x: Vec<f64>,
        /// The second point.
        z: Vec<f64>,
        /// The step of each entry.
        steps: Vec<f64>,
    },
}

/// Two points and a step.
pub(super) struct Case<T> {
    pub(super) x: Vec<T>,
    pub(super) z: Vec<T>,
    pub(super) steps: Steps<T>,
}

/// What a law makes of a case: the reason, if it fails.
pub(super) type Verdict = Result<(), String>;

#[derive(Debug)]
struct Draw {
    x: Vec<f64>,
    z: Vec<f64>,
    log_step: f64,
    log_steps: Option<Vec<f64>>,
}

impl Draw {
    fn case<T: Real>(&self, function: &dyn Function) -> Result<Case<T>, Error> {
        let steps = match &self.log_steps {
            None => Steps::scalar(self.log_step.exp())?,
            Some(logs) => Steps::diagonal(logs.iter().map(|log| T::of(log.exp())).collect(), function)?,
        };
        let [x, z] = [&self.x, &self.z].map(|point| point.iter().copied().map(T::of).collect());
        Ok(Case { x, z, steps })
    }
}

fn search(len: usize, test: &dyn Fn(&Draw) -> Verdict) -> Result<(), (String, Option<Draw>)> {
    let point = || {
        let entry = prop_oneof![1 => Just(0.0), 2 => (-2..=2).prop_map(f64::from), 6 => -2.0..2.0];
        (vec(entry, len), prop_oneof![Just(1.0), Just(0.1), Just(10.0)])
            .prop_map(|(entries, size)| entries.iter().map(|entry| entry * size).collect())
    };
    let draws = (point(), point(), -3.0..3.0, any::<bool>(), vec(-3.0..3.0, len))
        .prop_map(|(x, z, log_step, diagonal, logs)| Draw { x, z, log_step, log_steps: diagonal.then_some(logs) });
    let config = Config { cases: 256, failure_persistence: None, ..Config::default() };
    let mut runner = TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::XorShift));
    runner.run(&draws, |draw| test(&draw).map_err(TestCaseError::fail)).map_err(|error| match error {
        TestError::Fail(reason, draw) => (reason.to_string(), Some(draw)),
        TestError::Abort(reason) => (reason.to_string(), None),
    })
}

pub(super) fn run<T: Real>(
    function: &dyn Function,
    len: usize,
    law: &dyn Fn(&Case<T>) -> Verdict,
) -> Result<(), Failure> {
    function.check_len(len)?;
    let test = |draw: &Draw| law(&draw.case(function).map_err(|error| error.to_string())?);
    let Err((reason, draw)) = search(len, &test) else { return Ok(()) };
    let Some(draw) = draw else { return Err(Failure::Violated { reason, x: vec![], z: vec![], steps: vec![] }) };
    let steps = draw.case::<f64>(function)?.steps;
    Err(Failure::Violated { reason, x: draw.x, z: draw.z, steps: (0..len).map(|i| steps.view().at(i)).collect() })
}
