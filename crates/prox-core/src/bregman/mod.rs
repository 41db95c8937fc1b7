//! Bregman distances and the proximal maps that they define.

mod kernel;
mod prox;

pub use kernel::{BregmanKernel, bregman_distance};
pub use prox::BregmanProx;
