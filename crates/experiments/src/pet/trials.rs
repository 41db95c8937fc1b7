//! What is run, and what the paper found.

use tomo::{Method, Tuning};

/// The most steps of one TV prox.
pub(super) const INNER_STEPS: usize = 200;

/// A row of the tables: a method, with the parameters that are tried.
pub(super) struct Entrant {
    pub(super) name: &'static str,
    pub(super) trials: Vec<Trial>,
    pub(super) most_projections: usize,
}

#[derive(Clone)]
pub(super) struct Trial {
    pub(super) tuning: Tuning,
    /// The parameters by name.
    pub(super) values: Vec<(&'static str, f64)>,
}

impl Trial {
    fn new(mut tuning: Tuning, values: &[(&'static str, f64)]) -> Self {
        for &(name, value) in values {
            tuning = match name {
                DELTA => tuning.delta(value).inner_steps(INNER_STEPS),
                ETA => tuning.eta(value),
                SIGMA => tuning.sigma(value),
                GAMMA => tuning.gamma(value),
                _ => tuning.subsets(value as usize),
            };
        }
        Self { tuning, values: values.to_vec() }
    }

    pub(super) fn value(&self, name: &str) -> Option<f64> {
        self.values.iter().find(|(own, _)| *own == name).map(|&(_, value)| value)
    }

    pub(super) fn parameters(&self) -> String {
        self.values.iter().map(|(name, value)| format!("{name} {value}")).collect::<Vec<_>>().join(", ")
    }
}

pub(super) const DELTA: &str = "delta";
pub(super) const SIGMA: &str = "sigma";
const ETA: &str = "eta";
const GAMMA: &str = "gamma";
const SUBSETS: &str = "subsets";

pub(super) const FB_FALLING: &str = "FB-EM-TV, falling delta";
pub(super) const NES_FALLING: &str = "FB-EM-TV-Nes83, falling delta";
pub(super) const PID_ADAPTIVE: &str = "PIDSplit+, adaptive";
pub(super) const PID_ONE_STEP: &str = "PIDSplit+, 1 PCG step";

/// An entrant with one trial for each list of `values` for the parameters `names`.
fn sweep<const N: usize>(
    (name, tuning): (&'static str, Tuning),
    most_projections: usize,
    names: [&'static str; N],
    values: &[[f64; N]],
) -> Entrant {
    let trial = |values: &[f64; N]| Trial::new(tuning, &names.into_iter().zip(*values).collect::<Vec<_>>());
    Entrant { name, trials: values.iter().map(trial).collect(), most_projections }
}

/// Every method. The sweeps hold all values that the paper names.
pub(super) fn entrants(views: usize) -> Vec<Entrant> {
    use Method::*;
    let plain = |method: Method| (method.name(), Tuning::new(method));
    let deltas = [[0.1], [0.05], [0.01], [0.005]];
    let damped = [[0.1, 0.5], [0.05, 0.5], [0.01, 0.5], [0.005, 0.5], [0.005, 0.05]];
    let semi_implicit =
        [[0.1, 0.05], [0.05, 0.05], [0.05, 0.1], [0.05, 0.3], [0.005, 0.05], [0.005, 0.1], [0.005, 0.3]];
    let gammas = [[0.03], [0.1], [0.3]];
    let subsets = [[(views / 16) as f64], [(views / 4) as f64]];
    vec![
        sweep(plain(FbEmTv), 400, [DELTA], &deltas),
        sweep(plain(FbEmTvNes83), 400, [DELTA, ETA], &damped),
        sweep(plain(CpE), 1200, [SIGMA], &[[0.02], [0.05], [0.07], [0.1], [0.2], [0.3], [0.5]]),
        sweep(plain(PrecondCpE), 2000, [], &[[]]),
        sweep(plain(CpSi), 800, [DELTA, SIGMA], &semi_implicit),
        sweep(plain(PrecondCpSi), 800, [DELTA], &deltas),
        sweep(plain(PidSplit), 1200, [GAMMA], &[[0.03], [0.1], [0.3], [1.0], [3.0], [10.0], [30.0]]),
        sweep((PID_ADAPTIVE, Tuning::new(PidSplit).adaptive()), 1200, [GAMMA], &[[0.1], [10.0]]),
        sweep((FB_FALLING, Tuning::new(FbEmTv).falling()), 400, [DELTA], &[[1.0]]),
        sweep((NES_FALLING, Tuning::new(FbEmTvNes83).falling()), 400, [DELTA, ETA], &[[1.0, 0.5]]),
        sweep((PID_ONE_STEP, Tuning::new(PidSplit).inner_steps(1)), 1200, [GAMMA], &gammas),
        sweep(plain(ProximalAdmm), 1200, [GAMMA], &gammas),
        sweep(plain(Spdhg), 300, [SUBSETS], &subsets),
        sweep(plain(Mlem), 100, [], &[[]]),
        sweep(plain(Osem), 10, [SUBSETS], &subsets[..1]),
        sweep(plain(Default), 100, [], &[[]]),
    ]
}

/// A result in the paper's Table 2 or 3.
pub(super) struct Published {
    pub(super) parameters: &'static str,
    /// For each `alpha`; 0 where the paper's run missed the error.
    pub(super) projections: [u32; 3],
    /// The fewest in its Table 1.
    pub(super) fewest: u32,
}

/// The paper's results for a method, for the first or the second error.
pub(super) fn published(name: &str, error: usize) -> Option<Published> {
    let both = match name {
        "FB-EM-TV" => [("delta 0.1", [28, 20, 19], 20), ("delta 0.005", [276, 168, 175], 168)],
        "FB-EM-TV-Nes83" => [("delta 0.1, eta 0.5", [17, 15, 0], 15), ("delta 0.005, eta 0.05", [512, 231, 0], 231)],
        "CP-E" => [("sigma 0.07", [61, 48, 51], 48), ("sigma 0.2", [962, 696, 658], 696)],
        "CP-SI" => [("delta 0.1, sigma 0.05", [0, 25, 21], 22), ("delta 0.005, sigma 0.3", [565, 456, 561], 456)],
        "PIDSplit+" => [("gamma 10", [32, 30, 38], 30), ("gamma 3", [932, 698, 610], 698)],
        _ => return None,
    };
    let (parameters, projections, fewest) = both[error];
    Some(Published { parameters, projections, fewest })
}
