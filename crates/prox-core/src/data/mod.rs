//! Data terms and entropies.

mod kullback_leibler;
mod l1_distance;
mod least_squares;
mod squares;
mod weighted;

pub use kullback_leibler::KullbackLeibler;
pub use l1_distance::L1Distance;
pub use least_squares::LeastSquares;
pub use squares::WeightedSquares;
