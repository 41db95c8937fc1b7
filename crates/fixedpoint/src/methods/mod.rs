//! Iterations that find a fixed point of an operator.

mod anderson;
mod halpern;
mod krasnoselskii_mann;
mod picard;
mod point;
mod secants;

pub use anderson::Anderson;
pub use halpern::Halpern;
pub use krasnoselskii_mann::KrasnoselskiiMann;
pub use picard::Picard;
