//! Indicators of convex sets, whose proxes are projections.

mod balls;
mod box_set;
mod halfspace;
mod orthant;
mod second_order_cone;
mod simplex;
mod zero;

pub use balls::{L1Ball, L2Ball, MaxBall};
pub use box_set::BoxSet;
pub use halfspace::Halfspace;
pub use orthant::NonNegative;
pub use second_order_cone::SecondOrderCone;
pub use simplex::Simplex;
pub use zero::Zero;
