use crate::Error;
use crate::error::require;

/// What is known of an operator `T` in the Euclidean norm: a Lipschitz constant, and how far it is averaged.
///
/// `T` is averaged if `T = alpha I + (1 - alpha) R` with `R` nonexpansive and `0 < alpha < 1`. As in the paper,
/// `alpha` is the weight of the *identity*; most books call `1 - alpha` by that name.
///
/// ```
/// use fixedpoint::Regularity;
///
/// let contraction = Regularity::contractive(0.5)?;
/// assert_eq!(contraction.identity_weight(), Some(0.25));
/// assert!(contraction.is_averaged() && !contraction.is_firmly_nonexpansive());
/// # Ok::<(), fixedpoint::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Regularity {
    lipschitz: f64,
    /// Negative after over-relaxation, which a later relaxation can undo. Minus infinity if there is none.
    alpha: f64,
}

impl Regularity {
    /// Nothing is known.
    pub const UNKNOWN: Self = Self { lipschitz: f64::INFINITY, alpha: f64::NEG_INFINITY };
    /// `|Tx - Ty| <= |x - y|`, as for reflections and rotations.
    pub const NONEXPANSIVE: Self = Self { lipschitz: 1.0, alpha: 0.0 };
    /// `|Tx - Ty|^2 <= <x - y, Tx - Ty>`, as for projections and proximal maps. The same as `alpha = 1/2`.
    pub const FIRMLY_NONEXPANSIVE: Self = Self { lipschitz: 1.0, alpha: 0.5 };

    /// Lets each of the two facts sharpen the other.
    fn new(lipschitz: f64, alpha: f64) -> Self {
        let alpha = if lipschitz <= 1.0 { alpha.max((1.0 - lipschitz) / 2.0) } else { alpha };
        Self { lipschitz: lipschitz.min(1.0 - 2.0 * alpha.min(0.0)), alpha }
    }

    /// `|Tx - Ty| <= constant |x - y|`, for any finite constant.
    pub fn lipschitz(constant: f64) -> Result<Self, Error> {
        let valid = (0.0..f64::INFINITY).contains(&constant);
        require(valid, "the Lipschitz constant", "non-negative and finite", constant)?;
        Ok(Self::new(constant, f64::NEG_INFINITY))
    }

    /// The same for a constant below 1.
    pub fn contractive(constant: f64) -> Result<Self, Error> {
        require((0.0..1.0).contains(&constant), "the contraction constant", "in [0, 1)", constant)?;
        Self::lipschitz(constant)
    }

    /// `T = alpha I + (1 - alpha) R` with `R` nonexpansive and `0 < alpha < 1`.
    pub fn averaged_with_identity_weight(alpha: f64) -> Result<Self, Error> {
        require(alpha > 0.0 && alpha < 1.0, "the weight of the identity", "in (0, 1)", alpha)?;
        Ok(Self::new(1.0, alpha))
    }

    /// The smallest known Lipschitz constant.
    pub fn lipschitz_constant(self) -> Option<f64> {
        self.lipschitz.is_finite().then_some(self.lipschitz)
    }

    /// The largest known `alpha`: 0 if the operator is only nonexpansive, `None` if it is not even that.
    pub fn identity_weight(self) -> Option<f64> {
        self.is_nonexpansive().then_some(self.alpha)
    }

    /// Whether a Lipschitz constant below 1 is known. Picard's iteration then converges to the one fixed point.
    pub fn is_contractive(self) -> bool {
        self.lipschitz < 1.0
    }

    /// Whether 1 is a known Lipschitz constant.
    pub fn is_nonexpansive(self) -> bool {
        self.lipschitz <= 1.0
    }

    /// Whether `alpha > 0`. Picard's iteration then converges if there is a fixed point.
    pub fn is_averaged(self) -> bool {
        self.alpha > 0.0
    }

    /// Whether `alpha >= 1/2`.
    pub fn is_firmly_nonexpansive(self) -> bool {
        self.alpha >= 0.5
    }

    pub(crate) fn composed(self, other: Self) -> Self {
        let (a, b) = (self.alpha, other.alpha);
        let alpha = if a > 0.0 && b > 0.0 { a * b / (a + b - a * b) } else { f64::NEG_INFINITY };
        let constant = self.lipschitz == 0.0 || other.lipschitz == 0.0;
        Self::new(if constant { 0.0 } else { self.lipschitz * other.lipschitz }, alpha)
    }

    pub(crate) fn blended(self, other: Self, share: f64) -> Self {
        let blend = |own: f64, others: f64| (1.0 - share) * own + share * others;
        Self::new(blend(self.lipschitz, other.lipschitz), blend(self.alpha, other.alpha))
    }

    pub(crate) fn relaxed(self, lambda: f64) -> Self {
        Self::new((1.0 - lambda).abs() + lambda * self.lipschitz, 1.0 - lambda * (1.0 - self.alpha))
    }

    /// Pairs `(c, r)` for which `T - c I` has the Lipschitz constant `r`. Together they say all that is known.
    pub(crate) fn discs(self) -> impl Iterator<Item = (f64, f64)> {
        [(0.0, self.lipschitz), (self.alpha, 1.0 - self.alpha)].into_iter().filter(|(_, radius)| radius.is_finite())
    }
}
