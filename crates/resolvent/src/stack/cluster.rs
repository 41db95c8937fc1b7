//! The processes of an `mpirun`, or the one process of a plain run.

use std::ops::Range;

use anyhow::Result;

/// Where launchers say how many processes they have started.
const SIZE_VARIABLES: [&str; 2] = ["OMPI_COMM_WORLD_SIZE", "PMI_SIZE"];

fn launched_with_others() -> bool {
    let size = |name: &&str| std::env::var(name).ok()?.parse::<usize>().ok();
    // PMIx gives only the rank, so there it takes MPI itself to find out.
    SIZE_VARIABLES
        .iter()
        .find_map(size)
        .map_or(cfg!(feature = "mpi") && std::env::var_os("PMIX_RANK").is_some(), |size| size > 1)
}

#[derive(Debug, Clone)]
pub struct Cluster {
    rank: usize,
    size: usize,
    /// The processes on this machine.
    pub local: usize,
}

impl Cluster {
    pub fn join() -> Result<Self> {
        let [rank, size, local] = if launched_with_others() { transport::start()? } else { [0, 1, 1] };
        Ok(Self { rank, size, local })
    }

    /// A process that fails takes the others with it, or they would wait for it for ever.
    pub fn leave(self, outcome: Result<()>) -> Result<()> {
        if let (Err(error), true) = (&outcome, self.is_shared()) {
            crate::job::print_error(&anyhow::anyhow!("rank {}: {error:#}", self.rank));
            transport::abort();
        }
        transport::stop();
        outcome
    }

    pub fn is_first(&self) -> bool {
        self.rank == 0
    }

    pub fn is_shared(&self) -> bool {
        self.size > 1
    }

    pub fn size(&self) -> usize {
        self.size
    }

    /// This process's part of `slices`. The parts differ by one slice at most.
    pub fn share(&self, slices: &Range<usize>) -> Range<usize> {
        let boundary = |rank: usize| slices.start + slices.len() * rank / self.size;
        boundary(self.rank)..boundary(self.rank + 1)
    }

    /// The sum over all processes, which also waits for them.
    pub fn total(&self, value: f64) -> f64 {
        let mut values = [value];
        imaging::Neighbours::sum(self, &mut values);
        values[0]
    }
}

impl imaging::Neighbours for Cluster {
    fn around(&self) -> [bool; 2] {
        [self.rank > 0, self.rank + 1 < self.size]
    }

    fn sum(&self, values: &mut [f64]) {
        if self.is_shared() {
            transport::sum(values);
        }
    }

    fn pass_on(&self, edge: &[f64]) -> Option<Vec<f64>> {
        let [before, after] = self.around();
        transport::shift(edge, after.then_some(self.rank + 1), before.then(|| self.rank - 1))
    }

    fn pass_back(&self, edge: &[f64]) -> Option<Vec<f64>> {
        let [before, after] = self.around();
        transport::shift(edge, before.then(|| self.rank - 1), after.then_some(self.rank + 1))
    }
}

#[cfg(feature = "mpi")]
mod transport {
    use std::cell::RefCell;

    use anyhow::{Context, Result};
    use mpi::collective::SystemOperation;
    use mpi::environment::Universe;
    use mpi::topology::SimpleCommunicator;
    use mpi::traits::{Communicator, Destination, Root, Source};

    // Only the main thread talks to MPI.
    thread_local!(static UNIVERSE: RefCell<Option<Universe>> = const { RefCell::new(None) });

    pub fn start() -> Result<[usize; 3]> {
        let (universe, _) = mpi::initialize_with_threading(mpi::Threading::Funneled).context("cannot start MPI")?;
        let world = universe.world();
        UNIVERSE.set(Some(universe));
        // Unwinding would wait for the other processes in MPI's clean-up.
        let report = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            report(panic);
            std::process::abort();
        }));
        Ok([world.rank(), world.size(), world.split_shared(0).size()].map(|number| number as usize))
    }

    pub fn stop() {
        UNIVERSE.take();
    }

    pub fn abort() {
        SimpleCommunicator::world().abort(1);
    }

    /// Summed on one process and sent to all, so that all take the same decisions to the last bit.
    pub fn sum(values: &mut [f64]) {
        let world = SimpleCommunicator::world();
        let (first, own) = (world.process_at_rank(0), values.to_vec());
        if world.rank() == 0 {
            first.reduce_into_root(&own[..], &mut *values, SystemOperation::sum());
        } else {
            first.reduce_into(&own[..], SystemOperation::sum());
        }
        first.broadcast_into(values);
    }

    pub fn shift(edge: &[f64], to: Option<usize>, from: Option<usize>) -> Option<Vec<f64>> {
        let world = SimpleCommunicator::world();
        mpi::request::scope(|scope| {
            let sending = to.map(|rank| world.process_at_rank(rank as i32).immediate_send(scope, edge));
            let received = from.map(|rank| world.process_at_rank(rank as i32).receive_vec().0);
            if let Some(sending) = sending {
                sending.wait();
            }
            received
        })
    }
}

/// Without MPI there is one process, which has nobody to talk to.
#[cfg(not(feature = "mpi"))]
mod transport {
    pub fn start() -> anyhow::Result<[usize; 3]> {
        anyhow::bail!(
            "this build cannot share work among processes; install it with `--features mpi`, or run it without mpirun"
        )
    }

    pub fn stop() {}

    pub fn abort() {}

    pub fn sum(_: &mut [f64]) {}

    pub fn shift(_: &[f64], _: Option<usize>, _: Option<usize>) -> Option<Vec<f64>> {
        None
    }
}
