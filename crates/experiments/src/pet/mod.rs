//! The PET study: how soon each method comes within 5% and 0.5% of the minimiser.

mod certificate;
mod figures;
mod reference;
mod results;
mod scene;
mod tables;
mod trace;
mod trials;

use std::path::PathBuf;

pub use reference::Reference;
use tomo::Real;

use self::results::Results;
use self::scene::Scene;
use crate::{Error, Folder, Page, Size};

/// Rises when a change to the study or to a method makes kept parts stale. The default solver's runs are never kept.
const VERSION: u32 = 1;
const ALPHAS: [f64; 3] = [0.04, 0.08, 0.2];
/// The parameters are swept at this `alpha`.
const MAIN_ALPHA: f64 = ALPHAS[1];
const EPSILONS: [f64; 2] = [0.05, 0.005];

/// Runs the study, writes its tables and figures, and returns the path of the page that shows them.
pub fn study(folder: &Folder, size: Size, reference: Reference) -> Result<PathBuf, Error> {
    match size {
        // In `f64`, rounding does not reach the digits of the tables, so they are the same on every CPU.
        Size::Tiny => study_in::<f64>(folder, size, reference),
        _ => study_in::<f32>(folder, size, reference),
    }
}

fn study_in<T: Real>(folder: &Folder, size: Size, reference: Reference) -> Result<PathBuf, Error> {
    let scene = Scene::new(size)?;
    let results = Results::measure::<T>(folder, &scene, reference)?;
    let mut page = Page::new(folder, "The PET study");
    page.text(&scene.description());
    figures::pictures(&mut page, &scene, &results)?;
    tables::write(&mut page, &results)?;
    figures::plots(&mut page, &results)?;
    page.finish()
}
