//! PDHG and its relatives.

mod condat_vu;
mod nonlinear;
mod options;
mod pdhg;
mod spdhg;
mod state;
mod steps;

pub use condat_vu::CondatVu;
pub use nonlinear::{NonlinearOperator, NonlinearPdhg};
pub use options::PdhgOptions;
pub use pdhg::Pdhg;
pub use spdhg::{Spdhg, SpdhgOptions};
