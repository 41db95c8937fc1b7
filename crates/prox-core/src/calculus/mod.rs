//! Rules that make new functions from old ones.

mod conjugate_of;
mod envelope;
mod metric;
mod plus_l1;
mod plus_linear;
mod plus_quadratic;
mod scaled;
mod separable_sum;
mod shift;
mod smoothing;
mod tight_frame;
mod translated;

pub use conjugate_of::ConjugateOf;
pub use envelope::MoreauEnvelope;
pub use metric::Metric;
pub use plus_l1::PlusL1;
pub use plus_linear::PlusLinear;
pub use plus_quadratic::PlusQuadratic;
pub use scaled::Scaled;
pub use separable_sum::SeparableSum;
pub use tight_frame::OnTightFrame;
pub use translated::Translated;
