//! Indicators of convex sets, whose proxes are projections.

mod box_set;
mod orthant;
mod zero;

pub use box_set::BoxSet;
pub use orthant::NonNegative;
pub use zero::Zero;
