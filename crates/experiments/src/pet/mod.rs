//! The PET study.

use std::path::PathBuf;

use tomo::{Geometry, Phantom, even_angles};

use crate::{Error, Folder, Page, Size};

/// Draws the simulated data, and returns the path of the page.
pub fn study(folder: &Folder, size: Size) -> Result<PathBuf, Error> {
    let side = if size == Size::Full { 256 } else { 64 };
    let geometry = Geometry::new(even_angles(side, 0.0, 180.0), side + 1).with_bin_size(2.0 / side as f64);
    let counts: Vec<f32> = Phantom::emission().events(&geometry, 1_000_000, 1)?;
    let mut page = Page::new(folder, "The PET study");
    page.picture("counts", "Simulated events", [side, side + 1], &counts, None)?;
    page.finish()
}
