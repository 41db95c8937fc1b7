//! Norms and their smoothed and combined relatives.

mod elastic_net;
mod half_squared;
mod huber;
mod l1;
mod l2;
mod l21;
mod l2_max;
mod max;
mod weighted_l1;

pub use elastic_net::ElasticNet;
pub use half_squared::HalfSquaredNorm;
pub use huber::Huber;
pub use l1::L1Norm;
pub use l2::{FrobeniusNorm, L2Norm};
pub use l2_max::L2MaxNorm;
pub use l21::L21Norm;
pub use max::MaxNorm;
pub use weighted_l1::WeightedL1Norm;
