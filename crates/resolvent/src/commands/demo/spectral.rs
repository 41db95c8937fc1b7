use anyhow::Result;
use tomo::spectral::Thorax;
use tomo::{Fbp, Filter, System};

use super::{Comparison, SIDE};
use crate::commands::{decompose::decompose, spectral::solve};
use crate::job::{Job, SolveArgs, Summary};

/// The whole chain from Poisson counts, with one row for each material.
pub fn simulate(job: &Job) -> Result<(Vec<Comparison>, Summary)> {
    let (geometry, thorax) = (Thorax::geometry(SIDE)?, Thorax::new()?);
    let scanner = Thorax::behind_bow_tie(Thorax::scanner(200.0)?, &geometry)?;
    let counts: Vec<f32> = scanner.simulate_counts(&thorax.sinograms(&geometry)?, 1)?;
    let found = decompose(job, &scanner, &counts, geometry.bins())?;
    let fbp = Fbp::new(&geometry, Filter::Hann)?;
    let each = found.sinograms.chunks(found.covariance.rays()).map(|sinogram| fbp.reconstruct(sinogram));
    let fbp = each.collect::<Result<Vec<_>, _>>()?;
    let arguments = SolveArgs { tol: 0.02, ..SolveArgs::default() };
    let (tv, summary) = solve(&System::new(&geometry)?, (found.sinograms, found.covariance), &[], &arguments, job)?;
    job.console.note(format_args!("top to bottom: {}", Thorax::MATERIALS.join(", ")));
    let objects: Vec<f32> = thorax.images(&geometry)?;
    let row = |((object, tv), fbp): ((&[f32], &[f32]), Vec<f32>)| {
        let white = object.iter().copied().fold(0.0, f32::max);
        Comparison { object: object.to_vec(), fbp, tv: tv.to_vec(), white }
    };
    Ok((objects.chunks(SIDE * SIDE).zip(tv.chunks(SIDE * SIDE)).zip(fbp).map(row).collect(), summary))
}
