#![doc = include_str!("../README.md")]

mod checks;
mod combine;
mod distance;
mod driver;
mod error;
mod iteration;
mod methods;
mod operator;
mod regularity;
mod stop;

pub use checks::{Banach, Behaviour, Counterexample, FejerViolation, Orbit, Rate, Sampler, fejer_violation};
pub use combine::{Blend, Chain, Relaxed};
pub use driver::{Driver, Outcome, Progress, Status};
pub use error::Error;
pub use iteration::Iteration;
pub use linop::{self, Real};
pub use methods::{Anderson, Halpern, KrasnoselskiiMann, Picard};
pub use operator::{Map, Operator};
pub use regularity::Regularity;
pub use stop::Stop;
