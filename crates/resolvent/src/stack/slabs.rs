use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use indicatif::HumanDuration;
use rayon::prelude::*;

use super::unfinished::Unfinished;
use super::{Method, Stack, finite};
use crate::job::{Ending, Summary, interrupted};
use crate::scan::Rays;

/// How often a log that is not a terminal gets a line.
const LOG_INTERVAL: Duration = Duration::from_secs(30);

impl Stack<'_> {
    /// The result of a slice with no live ray.
    fn blank(&self, rays: &Rays) -> (Vec<f32>, Summary) {
        let summary = Summary { objective: Some(0.0), ignored_rays: rays.values.len(), ..Summary::default() };
        (vec![0.0; self.scan.geometry.image_shape().iter().product()], summary)
    }

    /// Reconstructs and stores the `missing` slices, a slab at a time, until all are done or Ctrl-C.
    pub(super) fn slice_by_slice(&self, missing: &[usize], unfinished: &Unfinished, method: Method<'_>) -> Result<()> {
        let console = &self.job.console;
        let bar = console.bar(missing.len() as u64, "{bar:30} {pos}/{len} slices, {eta} left");
        let (started, finished, logged) = (Instant::now(), AtomicUsize::new(0), AtomicUsize::new(0));
        let count_one = || {
            bar.inc(1);
            let (done, elapsed) = (finished.fetch_add(1, Relaxed) + 1, started.elapsed());
            let intervals = (elapsed.as_secs() / LOG_INTERVAL.as_secs()) as usize;
            if bar.is_hidden() && logged.fetch_max(intervals, Relaxed) < intervals {
                let left = HumanDuration(elapsed.mul_f64((missing.len() - done) as f64 / done as f64));
                console.note(format_args!("{done}/{} slices, {left} left", missing.len()));
            }
        };
        let slabs = missing.chunk_by(|a, b| a + 1 == *b).flat_map(|run| run.chunks(self.budget.slab));
        for slab in slabs.take_while(|_| !interrupted()) {
            let slices = (self.read)(&self.scan, slab[0]..slab[0] + slab.len())?;
            // A fixed number of workers, and not a task for each slice, bounds the slices in flight and so the memory.
            let queue = Mutex::new(slab.iter().zip(slices));
            let next = || queue.lock().ok().filter(|_| !interrupted())?.next();
            let work = || {
                while let Some((&slice, rays)) = next() {
                    let (image, summary) =
                        if rays.is_dead() { Ok(self.blank(&rays)) } else { method(rays, None, None) }
                            .and_then(finite)
                            .with_context(|| format!("{}, slice {slice}", self.scan.data.name))?;
                    if summary.status != Ending::Interrupted {
                        let way_out = |error| anyhow::anyhow!("{error:#}; make room, then go on with --resume");
                        unfinished.store(slice, &image, &summary).map_err(way_out)?;
                        count_one();
                    }
                }
                anyhow::Ok(())
            };
            // After one worker's error, the others find the queue empty.
            let empty_queue =
                |_: &anyhow::Error| queue.lock().into_iter().for_each(|mut queue| queue.by_ref().for_each(drop));
            (0..self.budget.workers)
                .into_par_iter()
                .with_max_len(1)
                .try_for_each(|_| work().inspect_err(empty_queue))?;
        }
        Ok(())
    }
}
