//! Norms and their smoothed and combined relatives.

mod huber;
mod l1;
mod l21;

pub use huber::Huber;
pub use l1::L1Norm;
pub use l21::L21Norm;
