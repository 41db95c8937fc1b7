use crate::Error;

/// A way to solve the [`Pet`](crate::Pet) model. All but the default are here for comparison.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Method {
    /// The solver of [`Pet::solver`](crate::Pet::solver). It has no parameters.
    #[default]
    Default,
    /// Forward-backward splitting in the EM metric: an EM step, then a weighted TV prox.
    /// Unlike the paper's, the metric counts a pixel as at least 1% of the flat start, so that it can leave zero, and its
    /// sensitivity as at least 10% of the mean.
    FbEmTv,
    /// The same with Nesterov's extrapolation.
    FbEmTvNes83,
    /// Chambolle and Pock's method on `(K, grad)`, with every step explicit.
    CpE,
    /// The same with Pock and Chambolle's diagonal steps.
    PrecondCpE,
    /// Chambolle and Pock's method on `K`, with a TV prox in each step.
    CpSi,
    /// The same with diagonal steps.
    PrecondCpSi,
    /// PIDSplit+: ADMM on `(K, grad, I)`, whose linear system gets a few warm PCG steps with a cone filter.
    PidSplit,
    /// PIDSplit+ with `|K|^2 I` in place of `K^T K` in the linear system, which the DCT-II then solves.
    ProximalAdmm,
    /// Stochastic PDHG with diagonal steps, on subsets of the views and the gradient.
    Spdhg,
    /// Expectation maximisation. It ignores `alpha`.
    Mlem,
    /// Expectation maximisation on ordered subsets of the views. It ignores `alpha`.
    Osem,
}

impl Method {
    /// Every method.
    pub const ALL: &[Self] = &[
        Self::Default,
        Self::FbEmTv,
        Self::FbEmTvNes83,
        Self::CpE,
        Self::PrecondCpE,
        Self::CpSi,
        Self::PrecondCpSi,
        Self::PidSplit,
        Self::ProximalAdmm,
        Self::Spdhg,
        Self::Mlem,
        Self::Osem,
    ];

    /// The name in the literature.
    pub fn name(self) -> &'static str {
        match self {
            Self::Default => "default",
            Self::FbEmTv => "FB-EM-TV",
            Self::FbEmTvNes83 => "FB-EM-TV-Nes83",
            Self::CpE => "CP-E",
            Self::PrecondCpE => "Precond-CP-E",
            Self::CpSi => "CP-SI",
            Self::PrecondCpSi => "Precond-CP-SI",
            Self::PidSplit => "PIDSplit+",
            Self::ProximalAdmm => "proximal-ADMM",
            Self::Spdhg => "SPDHG",
            Self::Mlem => "MLEM",
            Self::Osem => "OSEM",
        }
    }

    /// Whether `alpha` has any effect.
    pub fn uses_alpha(self) -> bool {
        !matches!(self, Self::Mlem | Self::Osem)
    }

    /// Whether it works on a volume that is shared among processes.
    pub fn can_share_volume(self) -> bool {
        matches!(self, Self::Default | Self::CpE | Self::PrecondCpE | Self::CpSi | Self::PrecondCpSi)
    }

    fn has_tv_prox(self) -> bool {
        matches!(self, Self::FbEmTv | Self::FbEmTvNes83 | Self::CpSi | Self::PrecondCpSi)
    }
}

/// A [`Method`] with its parameters. What is not given is chosen from the data, whatever their units.
///
/// `sigma` and `gamma` have units. They refer to the problem in the [`units`](Self::units) that the method works in,
/// which are by default close to those of the PET study.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[must_use]
pub struct Tuning {
    pub(super) method: Method,
    pub(super) sigma: Option<f64>,
    pub(super) gamma: Option<f64>,
    pub(super) adaptive: bool,
    pub(super) eta: Option<f64>,
    pub(super) delta: Option<f64>,
    pub(super) falling: bool,
    pub(super) inner_steps: Option<usize>,
    pub(super) subsets: Option<usize>,
    pub(super) units: Option<[f64; 2]>,
}

impl From<Method> for Tuning {
    fn from(method: Method) -> Self {
        Self::new(method)
    }
}

impl Tuning {
    /// The method with no parameter given.
    pub fn new(method: Method) -> Self {
        Self { method, ..Self::default() }
    }

    /// Fixes the dual step of CP-E and CP-SI, or the factor on the dual steps of SPDHG. By default they balance themselves.
    pub fn sigma(self, sigma: f64) -> Self {
        Self { sigma: Some(sigma), ..self }
    }

    /// Fixes the penalty `gamma/2 |A u - y|^2` of PIDSplit+ and proximal ADMM. By default it balances itself.
    pub fn gamma(self, gamma: f64) -> Self {
        Self { gamma: Some(gamma), ..self }
    }

    /// Adapts `gamma` by the rule of Boyd and others, which costs half a projection pair in each step.
    pub fn adaptive(self) -> Self {
        Self { adaptive: true, ..self }
    }

    /// Damps the steps of FB-EM-TV by `eta` in `(0, 1]`. The default is 1; with Nesterov's steps it is 0.5,
    /// and the momentum then restarts when it turns against the steps.
    pub fn eta(self, eta: f64) -> Self {
        Self { eta: Some(eta), ..self }
    }

    /// Fixes the accuracy of each TV prox. The default is 1, [`falling`](Self::falling).
    pub fn delta(self, delta: f64) -> Self {
        Self { delta: Some(delta), ..self }
    }

    /// Divides `delta` by the number of the iteration.
    pub fn falling(self) -> Self {
        Self { falling: true, ..self }
    }

    /// Limits the steps of each TV prox (default 200), or sets the PCG steps of PIDSplit+ (default 2).
    pub fn inner_steps(self, inner_steps: usize) -> Self {
        Self { inner_steps: Some(inner_steps), ..self }
    }

    /// Sets the number of subsets of OSEM and SPDHG. The default is the square root of the number of views.
    pub fn subsets(self, subsets: usize) -> Self {
        Self { subsets: Some(subsets), ..self }
    }

    /// Works on `K / length` and the counts divided by `counts`. That changes the iterates but not the minimiser.
    ///
    /// The default makes the mean of `K^T 1` 2 and the flat start 1/2.
    pub fn units(self, length: f64, counts: f64) -> Self {
        Self { units: Some([length, counts]), ..self }
    }

    /// Whether a run can end as converged. MLEM and OSEM do not tend to the minimiser, and with a fixed `delta` a method
    /// stalls at an unknown distance from it. Their residual is infinite, so that they run to their iteration limit.
    pub fn can_converge(&self) -> bool {
        self.method.uses_alpha() && (self.delta.is_none() || self.falling)
    }

    /// Refuses a parameter that is out of range, or that the method does not have.
    pub fn check(&self) -> Result<(), Error> {
        use Method::*;
        let method = self.method;
        let admm = matches!(method, PidSplit | ProximalAdmm);
        for (parameter, given, applies) in [
            ("sigma", self.sigma.is_some(), matches!(method, CpE | CpSi | Spdhg)),
            ("gamma", self.gamma.is_some() || self.adaptive, admm),
            ("eta", self.eta.is_some(), matches!(method, FbEmTv | FbEmTvNes83)),
            ("delta", self.delta.is_some() || self.falling, method.has_tv_prox()),
            ("inner steps", self.inner_steps.is_some(), method.has_tv_prox() || method == PidSplit),
            ("subsets", self.subsets.is_some(), matches!(method, Osem | Spdhg)),
            ("units", self.units.is_some(), method != Default),
        ] {
            if given && !applies {
                return Err(Error::NoSuchParameter { method: method.name(), parameter });
            }
        }
        let [length, counts] = self.units.map_or([None; 2], |units| units.map(Some));
        let numbers = [("sigma", self.sigma), ("gamma", self.gamma), ("delta", self.delta)];
        for (name, value) in numbers.into_iter().chain([("the unit of length", length), ("the unit of counts", counts)])
        {
            value.map(|value| prox_core::Error::check_positive(name, value)).transpose()?;
        }
        let eta = self.eta.unwrap_or(1.0);
        Error::require(eta > 0.0 && eta <= 1.0, "eta", "above 0 and at most 1", eta)?;
        Error::check_size("the number of inner steps", self.inner_steps.unwrap_or(1), 1_000_000)
    }
}
