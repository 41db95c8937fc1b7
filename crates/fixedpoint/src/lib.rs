//! Fixed-point iterations and the one driver that runs them.

mod distance;
mod driver;
mod iteration;
mod stop;

pub use driver::{Driver, Outcome, Progress, Status};
pub use iteration::Iteration;
pub use linop::{self, Real};
pub use stop::Stop;
