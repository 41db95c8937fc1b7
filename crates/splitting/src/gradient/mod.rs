//! Proximal gradient methods for `min g(x) + h(x)` with a smooth `g`.

mod forward_backward;
mod options;
mod trial;

pub use forward_backward::ForwardBackward;
pub use options::{ForwardBackwardOptions, Momentum};
