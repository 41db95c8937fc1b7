//! The integration tests of the crate, in one binary.

mod agreement;
mod balancing;
mod bregman;
mod costs;
mod emission;
mod equivalences;
mod fixtures;
mod images;
mod pitfalls;
mod rates;
mod refusals;
mod stochastic;
mod variants;
