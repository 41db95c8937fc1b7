use cpu_time::ThreadTime;

use crate::Error;

/// Runs `work` on one thread, parallel loops included, so that a [`Stopwatch`] in it sees all of its time.
pub fn on_one_thread<R: Send>(work: impl FnOnce() -> Result<R, Error> + Send) -> Result<R, Error> {
    rayon::ThreadPoolBuilder::new().num_threads(1).build()?.install(work)
}

/// Adds up the CPU time of the calling thread, which other programs disturb less than they do the clock.
#[derive(Debug, Default)]
pub struct Stopwatch {
    seconds: f64,
}

impl Stopwatch {
    /// Runs `work` and adds its time.
    pub fn time<R>(&mut self, work: impl FnOnce() -> R) -> R {
        let start = ThreadTime::now();
        let result = work();
        self.seconds += start.elapsed().as_secs_f64();
        result
    }

    /// The time so far.
    pub fn seconds(&self) -> f64 {
        self.seconds
    }
}
