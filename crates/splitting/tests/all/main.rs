//! The integration tests of the crate, in one binary.

mod balancing;
mod emission;
mod images;
