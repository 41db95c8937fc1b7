use crate::error::require;
use crate::{Error, Regularity};

/// The error bounds of Banach's theorem for Picard's iteration of a contraction with the constant `L`.
///
/// ```
/// let bounds = fixedpoint::Banach::new(0.5)?;
/// assert_eq!(bounds.a_priori(1.0, 3), 0.25);
/// assert_eq!(bounds.steps_needed(1.0, 0.3)?, 3);
/// # Ok::<(), fixedpoint::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Banach {
    constant: f64,
}

impl Banach {
    /// The bounds for `0 <= constant < 1`.
    pub fn new(constant: f64) -> Result<Self, Error> {
        Regularity::contractive(constant).map(|_| Self { constant })
    }

    /// `|x_k - x*| <= L^k |x_1 - x_0| / (1 - L)`, from the length of the first step.
    pub fn a_priori(self, first_step: f64, k: usize) -> f64 {
        self.constant.powf(k as f64) * first_step / (1.0 - self.constant)
    }

    /// `|x_k - x*| <= L |x_k - x_{k-1}| / (1 - L)`, from the length of the last step.
    pub fn a_posteriori(self, last_step: f64) -> f64 {
        self.a_priori(last_step, 1)
    }

    /// The fewest steps after which the a priori bound is at most `error > 0`.
    pub fn steps_needed(self, first_step: f64, error: f64) -> Result<usize, Error> {
        require(error > 0.0, "the error", "positive", error)?;
        require((0.0..f64::INFINITY).contains(&first_step), "the first step", "non-negative and finite", first_step)?;
        // The quotient of logarithms may round to either side of a whole number, so the bound itself decides.
        let below = ((error / self.a_priori(first_step, 0)).ln() / self.constant.ln()) as usize;
        Ok(below.saturating_add(usize::from(self.a_priori(first_step, below) > error)))
    }
}
