//! What the iterative reconstructions share.

use anyhow::Result;
use imaging::Grid;
use tomo::{Iteration, Solver, System};

use crate::job::{Console, Job, SolveArgs, Summary};

pub fn on_volume(system: &System<f32>, volume: Option<Grid>) -> Result<System<f32>> {
    Ok(volume.map_or_else(|| Ok(system.clone()), |volume| system.on_volume(volume))?)
}

/// Runs a solver, and returns its image and its figures.
pub fn solve(
    mut solver: Solver<f32>,
    arguments: &SolveArgs,
    job: &Job,
    console: Option<&Console>,
    ignored_rays: usize,
) -> Result<(Vec<f32>, Summary)> {
    let summary = arguments.run(&mut solver, console)?;
    let objective = job.wants_report().then(|| solver.objective());
    Ok((solver.solution().to_vec(), Summary { objective, projections: solver.projections(), ignored_rays, ..summary }))
}
