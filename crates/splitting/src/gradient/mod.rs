//! Proximal gradient methods for `min g(x) + h(x)` with a smooth `g`.

mod barzilai_borwein;
mod cyclic;
mod envelope;
mod forward_backward;
mod options;
mod smoothing;
mod trial;

pub use barzilai_borwein::BarzilaiBorwein;
pub use cyclic::CyclicProximalGradient;
pub(crate) use envelope::Envelope;
pub use forward_backward::ForwardBackward;
pub(crate) use forward_backward::{inner_fista, tight_accuracy};
pub use options::{ForwardBackwardOptions, Momentum};
pub use smoothing::NesterovSmoothing;
pub(crate) use trial::known_lipschitz;
