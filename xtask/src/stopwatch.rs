//! The libraries' side of `bench-peers`, on the peers' terms: in memory, and stopped the moment that it is close enough.

use std::time::Instant;

use anyhow::{Result, bail};
use arrayfile::Source;
use clap::{Args, ValueEnum};
use imaging::{Convolution, Edges, Grid, Restoration};
use tomo::splitting::linop::vector::relative_distance;
use tomo::{Detector, Fbp, Filter, Geometry, Iteration, LinearOperator, Pet, Projector, System, even_angles};

const RUNS: usize = 15;
const ACCURACY: f64 = 0.005;

#[derive(Clone, Copy, ValueEnum)]
enum Work {
    Parallel,
    Fan,
    Fbp,
    Pet,
    Denoise,
    Deblur,
}

/// The inputs are the files that the scripts in `benches/peers` have left in the current folder.
#[derive(Args)]
pub struct StopwatchArgs {
    work: Work,
    #[arg(default_value_t = 0.0)]
    alpha: f64,
}

type Job = Box<dyn Fn() -> Result<Vec<f32>>>;

fn load(name: &str) -> Result<(Vec<usize>, Vec<f32>)> {
    Ok(Source::open(format!("{name}.npy"))?.read()?.into_parts())
}

/// The set-up of a solver, and the fewest of its steps that come close enough to the minimiser.
fn until_close<S: Iteration<Scalar = f32>>(solver: impl Fn() -> Result<S> + 'static) -> Result<Job> {
    let (minimiser, mut probe) = (load("minimiser")?.1, solver()?);
    let mut close = |_: &usize| !probe.step().is_nan() && relative_distance(probe.solution(), &minimiser) <= ACCURACY;
    let Some(steps) = (1..1000).find(&mut close) else { bail!("the solver does not reach the minimiser") };
    Ok(Box::new(move || {
        let mut solver = solver()?;
        for _ in 0..steps {
            solver.step();
        }
        Ok(solver.solution().to_vec())
    }))
}

fn pair(geometry: &Geometry) -> Result<Job> {
    let (projector, image) = (Projector::new(geometry)?, load("image")?.1);
    Ok(Box::new(move || Ok(projector.try_adjoint(&projector.try_apply(&image)?)?)))
}

impl StopwatchArgs {
    fn job(&self) -> Result<Job> {
        let (alpha, scan) = (self.alpha, |end| Geometry::new(even_angles(720, 0.0, end), 725).with_image(512, 512));
        match self.work {
            Work::Parallel => pair(&scan(180.0)),
            Work::Fan => pair(&scan(360.0).with_fan(Detector::Flat, 2048.0, 4096.0).with_bin_size(2.0)),
            Work::Fbp => {
                let sinogram = load("sinogram")?.1;
                Ok(Box::new(move || Ok(Fbp::new(&scan(180.0), Filter::Ramp)?.reconstruct(&sinogram)?)))
            }
            Work::Pet => {
                let geometry = Geometry::new(even_angles(256, 0.0, 180.0), 257).with_bin_size(1.0 / 128.0);
                let (system, counts) = (System::new(&geometry.with_image(256, 256))?, load("counts")?.1);
                until_close(move || Ok(Pet::new(&system, counts.clone())?.solver(alpha)?))
            }
            Work::Denoise => {
                let (shape, noisy) = load("noisy")?;
                until_close(move || Ok(Restoration::new(&Grid::new(&shape)?, noisy.clone()).solver(alpha)?))
            }
            Work::Deblur => {
                let ((shape, blurred), (psf_shape, psf)) = (load("blurred")?, load("psf")?);
                until_close(move || {
                    let grid = Grid::new(&shape)?;
                    let blur = Convolution::new(&grid, &psf, &psf_shape, Edges::Mirrored)?;
                    Ok(Restoration::new(&grid, blurred.clone()).blurred(blur).solver(alpha)?)
                })
            }
        }
    }

    /// Prints the median of the seconds, and leaves the result in `out.npy`.
    pub fn run(&self) -> Result<()> {
        let (job, mut seconds, mut result) = (self.job()?, Vec::new(), Vec::new());
        for _ in 0..RUNS {
            let start = Instant::now();
            result = job()?;
            seconds.push(start.elapsed().as_secs_f64());
        }
        seconds.sort_by(f64::total_cmp);
        println!("{}", seconds[RUNS / 2]);
        Ok(arrayfile::Destination::create("out.npy")?.write(&[result.len()], &result, None)?)
    }
}
