use linop::{Real, vector};
use serde::{Deserialize, Serialize};
use tomo::{Iteration, Method, Tuning};

use super::certificate::{Certificate, certify};
use super::scene::Scene;
use super::{MAIN_ALPHA, VERSION};
use crate::{Error, Folder, on_one_thread};

const DEFAULT_PASSES: usize = 400;
const PAPER_ITERATIONS: usize = 100_000;

/// Which run stands for the minimiser.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Reference {
    /// A long run of the default solver in `f64`.
    #[default]
    Default,
    /// The same, compared with the paper's run at `alpha = 0.08`.
    Compared,
    /// The paper's run: 100,000 iterations of Precond-CP-E.
    Paper,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Minimiser {
    pub(super) alpha: f64,
    pub(super) source: String,
    pub(super) image: Vec<f64>,
    pub(super) certificate: Certificate,
}

impl Minimiser {
    /// The reference for `alpha`, and the run to compare it with.
    pub(super) fn find(
        folder: &Folder,
        scene: &Scene,
        alpha: f64,
        reference: Reference,
    ) -> Result<(Self, Option<Self>), Error> {
        let default = || Self::by::<f64>(folder, scene, alpha, Method::Default, DEFAULT_PASSES);
        let paper = || Self::by::<f32>(folder, scene, alpha, Method::PrecondCpE, PAPER_ITERATIONS);
        Ok(match reference {
            Reference::Paper => (paper()?, Some(default()?)),
            Reference::Compared if alpha == MAIN_ALPHA => (default()?, Some(paper()?)),
            _ => (default()?, None),
        })
    }

    fn by<T: Real>(folder: &Folder, scene: &Scene, alpha: f64, method: Method, steps: usize) -> Result<Self, Error> {
        let source = format!("{}, {steps} iterations in {}", method.name(), std::any::type_name::<T>());
        let (name, settings) =
            (format!("minimiser for alpha {alpha} by {}", method.name()), (VERSION, scene.side, &source));
        let image: Vec<f64> = folder.keep(&name, &settings, || {
            on_one_thread(|| {
                let mut solver = scene.model::<T>()?.solver_by(scene.in_units(Tuning::new(method)), alpha)?;
                for step in 1..=steps {
                    solver.step();
                    if step % 10_000 == 0 {
                        folder.say(&format!("  {step} of {steps} iterations"));
                    }
                }
                Ok(solver.solution().iter().map(|u| u.as_f64()).collect())
            })
        })?;
        let settings = (settings, vector::norm(&image));
        let certificate =
            folder.keep(&format!("gap of the {name}"), &settings, || Ok(certify(scene, alpha, &image)?))?;
        Ok(Self { alpha, source, image, certificate })
    }
}
