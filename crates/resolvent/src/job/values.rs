use std::fmt::Display;

use anyhow::{Result, bail};

/// The values that an input may hold.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Allowed {
    Anything,
    Finite,
    NonNegative,
}

/// Names the file and the first entry that is not allowed. `place` turns its flat index into words.
pub fn check_values(
    file: impl Display,
    values: &[f32],
    allowed: Allowed,
    place: impl Fn(usize) -> String,
) -> Result<()> {
    let least = if allowed == Allowed::NonNegative { 0.0 } else { f32::MIN };
    let fits = |value: &f32| (*value >= least) & (*value <= f32::MAX);
    if allowed == Allowed::Anything || values.iter().fold(true, |all, value| all & fits(value)) {
        return Ok(());
    }
    let index = values.iter().position(|value| !fits(value)).unwrap_or_default();
    let (value, place) = (values[index], place(index));
    if value.is_finite() {
        bail!("{file}: the value {value} at {place} is negative, which counts, factors and weights cannot be");
    }
    bail!("{file}: the value at {place} is {value}; every value must be finite in single precision")
}
