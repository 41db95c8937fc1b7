mod panels;
mod spectral;

use std::path::PathBuf;

use anyhow::Result;
use clap::{Args, ValueEnum};
use linop::vector::relative_distance;
use tomo::{Detector, Fbp, Filter, Geometry, Phantom, System, even_angles};

use self::panels::Panels;
use super::Run;
use super::iterative::solve;
use crate::job::{Job, OutputArgs, RunArgs, SolveArgs, Summary};

/// Simulate a scan, reconstruct it and draw the result
#[derive(Args)]
#[command(after_help = "Example:\n  resolvent demo pet -o pet.png")]
pub struct Demo {
    /// What to simulate
    scan: Kind,
    /// The picture: the object, filtered backprojection and the TV reconstruction side by side [default: demo-SCAN.png]
    #[arg(short, long, value_name = "FILE", help_heading = "Output")]
    output: Option<PathBuf>,
    #[command(flatten)]
    run: RunArgs,
}

#[derive(Clone, Copy, ValueEnum)]
enum Kind {
    /// A million events from a body with hot spots
    Pet,
    /// A noisy fan-beam scan of a head with 120 views
    Ct,
    /// Photon counts from a thorax with ytterbium, split into three materials
    Spectral,
}

const SIDE: usize = 256;

/// One row of the picture.
struct Comparison {
    object: Vec<f32>,
    fbp: Vec<f32>,
    tv: Vec<f32>,
    /// The value that is drawn white.
    white: f32,
}

fn pet(job: &Job) -> Result<(Vec<Comparison>, Summary)> {
    let geometry =
        Geometry::new(even_angles(256, 0.0, 180.0), 257).with_bin_size(2.0 / SIDE as f64).with_image(SIDE, SIDE);
    let (phantom, events) = (Phantom::emission(), 1_000_000);
    let counts: Vec<f32> = phantom.events(&geometry, events, 1)?;
    let fbp = Fbp::new(&geometry, Filter::Hann)?.reconstruct(&counts)?;
    let model = tomo::Pet::new(&System::new(&geometry)?, counts)?;
    let alpha = model.suggest_alpha()?;
    let (tv, summary) = solve(model.solver(alpha)?, &SolveArgs::default(), job, Some(&job.console), 0)?;
    let counts_per_activity = events as f32 / phantom.sinogram::<f32>(&geometry)?.iter().sum::<f32>();
    let object = phantom.image::<f32>(&geometry)?.into_iter().map(|activity| activity * counts_per_activity).collect();
    Ok((
        vec![Comparison { object, fbp, tv, white: 5.0 * counts_per_activity }],
        Summary { alpha: Some(alpha.into()), ..summary },
    ))
}

fn ct(job: &Job) -> Result<(Vec<Comparison>, Summary)> {
    let geometry = Geometry::new(even_angles(120, 0.0, 360.0), 300).with_fan(Detector::Flat, 4.0, 8.0);
    let geometry = geometry.with_bin_size(4.0 / SIDE as f64).with_image(SIDE, SIDE);
    let (phantom, mut random) = (Phantom::head(), fastrand::Rng::with_seed(1));
    let mut sinogram: Vec<f32> = phantom.sinogram(&geometry)?;
    sinogram.iter_mut().for_each(|value| *value += 0.02 * (random.f32() - random.f32()));
    let fbp = Fbp::new(&geometry, Filter::Hann)?.reconstruct(&sinogram)?;
    let model = tomo::Ct::new(&System::new(&geometry)?, sinogram)?;
    let alpha = model.suggest_alpha()?;
    let (tv, summary) = solve(model.solver(alpha)?, &SolveArgs::default(), job, Some(&job.console), 0)?;
    Ok((
        vec![Comparison { object: phantom.image(&geometry)?, fbp, tv, white: 0.5 }],
        Summary { alpha: Some(alpha.into()), ..summary },
    ))
}

impl Run for Demo {
    fn output(&self) -> OutputArgs {
        let name = self.scan.to_possible_value().map(|value| format!("demo-{}.png", value.get_name()));
        OutputArgs { output: self.output.clone().or(name.map(Into::into)).unwrap_or_default(), run: self.run.clone() }
    }

    fn run(&self, job: &Job) -> Result<()> {
        let (rows, summary) = match self.scan {
            Kind::Pet => pet(job)?,
            Kind::Ct => ct(job)?,
            Kind::Spectral => spectral::simulate(job)?,
        };
        let mut panels = Panels::new(SIDE, 3);
        for Comparison { object, fbp, tv, white } in &rows {
            panels.add_row(&[object, fbp, tv], *white);
        }
        if job.console.is_live() {
            job.console.note(panels.for_terminal());
        }
        for Comparison { object, fbp, tv, .. } in &rows {
            let [fbp, tv] = [fbp, tv].map(|image| 100.0 * relative_distance(image, object));
            job.console.note(format_args!(
                "left to right: the object, filtered backprojection (error {fbp:.0}%), TV (error {tv:.0}%)"
            ));
        }
        job.finish(&panels.shape(), panels.values(), None, &summary)
    }
}
