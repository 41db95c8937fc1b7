//! FFT plans, and transforms of real arrays, for the other crates of the workspace. Its items may change.
//!
//! `rustfft` is generic and slow to compile. This crate compiles it once, for `f32` and `f64`.

mod dct;
mod lines;
mod real;

use std::sync::Arc;

pub use dct::Dct;
use linop::{Real, precompiled};
pub use real::RealFft;
pub use rustfft::Fft;
use rustfft::FftPlanner;
pub use rustfft::num_complex::Complex;

/// The forward and the unscaled inverse transform of one length.
pub fn plan_fft<T: Real>(len: usize) -> [Arc<dyn Fft<T>>; 2] {
    type Plan<T> = fn(usize) -> [Arc<dyn Fft<T>>; 2];
    fn plan<T: Real>(len: usize) -> [Arc<dyn Fft<T>>; 2] {
        let mut planner = FftPlanner::new();
        [planner.plan_fft_forward(len), planner.plan_fft_inverse(len)]
    }
    precompiled!(plan::<T> as Plan)(len)
}

/// The smallest length from `least` on that has only small factors, and so transforms fast.
pub fn fast_fft_len(least: usize) -> usize {
    [1, 3, 5, 9].map(|odd| odd * least.div_ceil(odd).next_power_of_two()).into_iter().fold(usize::MAX, usize::min)
}
