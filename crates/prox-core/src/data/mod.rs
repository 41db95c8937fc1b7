//! Data terms and entropies.

mod burg;
mod kullback_leibler;
mod l1_distance;
mod least_squares;
mod quadratic;
mod shannon;
mod squares;
mod weighted;

pub use burg::BurgEntropy;
pub use kullback_leibler::KullbackLeibler;
pub use l1_distance::L1Distance;
pub use least_squares::LeastSquares;
pub use quadratic::Quadratic;
pub use shannon::ShannonEntropy;
pub use squares::WeightedSquares;
