//! Rules that make new functions from old ones.

mod separable_sum;

pub use separable_sum::SeparableSum;
