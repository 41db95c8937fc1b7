use linop::{Real, vector};
use tomo::{Iteration, Pet, Status, Stop, Tuning};

use super::reference::{Minimiser, Reference};
use super::scene::Scene;
use super::trace::{Point, Trace};
use super::trials::{Entrant, Trial, entrants};
use super::{ALPHAS, EPSILONS, MAIN_ALPHA, VERSION};
use crate::{Error, Folder, Stopwatch, on_one_thread};

/// The sweeps go a little past the smaller error, so that the figures show how they pass it.
const SWEEP_TARGET: f64 = 0.004;

#[derive(Clone)]
pub(super) struct Run {
    pub(super) trial: Trial,
    pub(super) trace: Trace,
}

/// All runs of one entrant.
pub(super) struct Record {
    pub(super) entrant: Entrant,
    pub(super) sweep: Vec<Run>,
    /// For each error and each `alpha`: the run with the parameters that need the fewest projections in the sweep.
    pub(super) best: Vec<Vec<Run>>,
}

/// A run of the default solver that stops by itself, set-up included.
pub(super) struct SelfStopped {
    pub(super) status: Status,
    pub(super) end: Point,
}

pub(super) struct Results {
    /// For each `alpha`: the reference, and the run to compare it with.
    pub(super) minimisers: Vec<(Minimiser, Option<Minimiser>)>,
    pub(super) self_stopped: Vec<SelfStopped>,
    pub(super) records: Vec<Record>,
}

/// The run that reaches `epsilon` at the least cost, or else the one that comes closest.
pub(super) fn cheapest(runs: &[Run], epsilon: f64, cost: fn(Point) -> f64) -> &Run {
    let rank = |run: &Run| run.trace.reaching(epsilon).map_or((1, run.trace.least_error()), |point| (0, cost(point)));
    let cheaper = |best: usize, next: usize| if rank(&runs[next]) < rank(&runs[best]) { next } else { best };
    &runs[(0..runs.len()).fold(0, cheaper)]
}

struct Bench<'a, T> {
    folder: &'a Folder,
    scene: &'a Scene,
    model: Pet<T>,
}

impl Results {
    pub(super) fn measure<T: Real>(folder: &Folder, scene: &Scene, reference: Reference) -> Result<Self, Error> {
        let find = |alpha| Minimiser::find(folder, scene, alpha, reference);
        let minimisers = ALPHAS.into_iter().map(find).collect::<Result<Vec<_>, _>>()?;
        let references: Vec<_> = minimisers.iter().map(|(minimiser, _)| minimiser).collect();
        let (bench, entrants) = (Bench { folder, scene, model: scene.model::<T>()? }, entrants(scene.side));
        let (count, mut records) = (entrants.len(), Vec::new());
        for entrant in entrants {
            folder.say(&format!("method {} of {count}: {}", records.len() + 1, entrant.name));
            records.push(bench.record(entrant, &references)?);
        }
        let self_stopped =
            references.iter().map(|minimiser| bench.self_stopped(minimiser)).collect::<Result<_, _>>()?;
        Ok(Self { minimisers, self_stopped, records })
    }
}

fn narrowed<T: Real>(minimiser: &Minimiser) -> Vec<T> {
    minimiser.image.iter().map(|&u| T::of(u)).collect()
}

impl<T: Real> Bench<'_, T> {
    fn record(&self, entrant: Entrant, minimisers: &[&Minimiser]) -> Result<Record, Error> {
        let swept = |trial| self.run(&entrant, trial, minimisers[1], SWEEP_TARGET);
        let sweep = entrant.trials.iter().map(swept).collect::<Result<Vec<_>, _>>()?;
        let for_each_alpha = |epsilon| {
            let best = cheapest(&sweep, epsilon, |point| point.projections);
            let again = |minimiser: &&Minimiser| match minimiser.alpha {
                MAIN_ALPHA => Ok(best.clone()),
                _ => self.run(&entrant, &best.trial, minimiser, epsilon),
            };
            minimisers.iter().map(again).collect()
        };
        let best = EPSILONS.into_iter().map(for_each_alpha).collect::<Result<_, _>>()?;
        Ok(Record { entrant, sweep, best })
    }

    fn run(&self, entrant: &Entrant, trial: &Trial, minimiser: &Minimiser, target: f64) -> Result<Run, Error> {
        let (tuning, limits) = (self.scene.in_units(trial.tuning), (target, entrant.most_projections));
        let record = || Trace::record(&self.model, (tuning, minimiser.alpha), &narrowed(minimiser), limits);
        let name = format!("{} ({}) at alpha {} to {target}", entrant.name, trial.parameters(), minimiser.alpha);
        let settings = (VERSION, format!("{tuning:?}"), limits, vector::norm(&minimiser.image));
        let trace = if tuning == Tuning::default() { record() } else { self.folder.keep(&name, &settings, record) }?;
        Ok(Run { trial: trial.clone(), trace })
    }

    fn self_stopped(&self, minimiser: &Minimiser) -> Result<SelfStopped, Error> {
        on_one_thread(|| {
            let mut stopwatch = Stopwatch::default();
            let mut solver = stopwatch.time(|| self.model.solver(minimiser.alpha))?;
            let outcome = stopwatch.time(|| solver.run(&Stop::default()));
            let end = Point {
                iterations: outcome.progress.iterations,
                projections: solver.projections(),
                seconds: stopwatch.seconds(),
                error: vector::relative_distance(solver.solution(), &narrowed(minimiser)),
            };
            Ok(SelfStopped { status: outcome.status, end })
        })
    }
}
