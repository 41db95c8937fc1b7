//! The tables and the paper's figures.

use std::path::PathBuf;

use linop::vector::relative_distance;
use tomo::spectral::Thorax;

use super::reconstruct::Reconstruction;
use super::{Scan, measure};
use crate::{Error, Folder, Page, Table};

const YTTERBIUM: usize = 2;
/// Black and white for each material.
const WINDOWS: [(f64, f64); 3] = [(0.0, 0.006), (0.0, 0.03), (0.0, 20.0)];
const NARROW_WINDOW: (f64, f64) = (-1.0, 5.0);

fn results(scan: &Scan, all: &[&Reconstruction]) -> Table {
    let inserts = scan.thorax.inserts();
    let header = ["material", "method", "alpha", "noise", "error %", "edge mm"].map(String::from);
    let concentrations = inserts.iter().map(|insert| format!("{} mg/mL", insert.values[YTTERBIUM]));
    let title = "Standard deviation in the marked region, relative L2 error, edge width and each insert's mean";
    let mut table = Table::new(title, header.into_iter().chain(concentrations));
    for (material, name) in Thorax::MATERIALS.iter().enumerate() {
        for found in all {
            let image = scan.image(&found.images, material);
            let edge = if material == YTTERBIUM { &inserts[0] } else { scan.thorax.lung() };
            let row = [
                name.to_string(),
                found.method.clone(),
                found.alpha.get(material).map_or_else(String::new, |alpha| format!("{alpha:.2e}")),
                format!("{:.2e}", measure::noise(scan, image)),
                format!("{:.1}", 100.0 * relative_distance(image, scan.image(&scan.truth, material))),
                format!("{:.2}", measure::edge_width(scan, image, edge)),
            ];
            let recovered = inserts.iter().filter(|_| material == YTTERBIUM);
            table.push(
                row.into_iter().chain(recovered.map(|at| format!("{:.2}", measure::concentration(scan, image, at)))),
            );
        }
    }
    table
}

fn costs(from_fbp: [&Reconstruction; 2]) -> Table {
    let header = ["method", "converged", "iterations", "CPU seconds", "seconds"];
    let mut table = Table::new("Proximal ADMM from a filtered backprojection, all three materials", header);
    for Reconstruction { method, converged, iterations, cpu_seconds, seconds, .. } in from_fbp {
        let times = [cpu_seconds, seconds].map(|seconds| format!("{seconds:.1}"));
        table.push([method.clone(), converged.to_string(), iterations.to_string()].into_iter().chain(times));
    }
    table
}

/// The attenuation at 60 keV with the ytterbium enhanced, and the marked region as a dotted circle.
fn phantom(scan: &Scan) -> Vec<f32> {
    let [photoelectric, compton, ytterbium] = [0, 1, 2].map(|material| scan.image(&scan.truth, material));
    let pixel = |(index, distance): (usize, f64)| {
        let on_circle = (distance + measure::MARKED_RIM).abs() < 0.7 * scan.geometry.pixel_size();
        let dotted = on_circle && (index / scan.side / 3 + index % scan.side / 3).is_multiple_of(2);
        if dotted { 0.0 } else { photoelectric[index] + compton[index] + 1e-3 * ytterbium[index] }
    };
    measure::distances(scan, &scan.thorax.inserts()[0]).enumerate().map(pixel).collect()
}

/// One material of each reconstruction side by side, without the air above and below the body.
fn strip(scan: &Scan, compared: &[Reconstruction], material: usize, zoom: bool) -> ([usize; 2], Vec<f32>) {
    let range = |from: usize, to: usize| from * scan.side / 32..to * scan.side / 32;
    let (rows, columns) = if zoom { (range(9, 19), range(11, 21)) } else { (range(5, 27), range(1, 31)) };
    let line = |row: usize| {
        let columns = columns.clone();
        compared.iter().flat_map(move |found| &scan.image(&found.images, material)[row * scan.side..][columns.clone()])
    };
    ([rows.len(), compared.len() * columns.len()], rows.flat_map(line).copied().collect())
}

/// `compared` is FBP, the matched diagonal covariance and the full one.
pub(super) fn write(
    folder: &Folder,
    scan: &Scan,
    compared: &[Reconstruction; 3],
    unmatched: &Reconstruction,
) -> Result<PathBuf, Error> {
    let mut page = Page::new(folder, "The spectral CT study");
    page.text(&format!(
        "{} views of {} bins on {2} x {2} pixels at {3} mA, {4} a bow-tie filter, with {5}.",
        scan.geometry.views(),
        scan.geometry.bins(),
        scan.side,
        scan.settings.milliamperes,
        if scan.settings.bow_tie { "with" } else { "without" },
        match scan.settings.poisson {
            true => format!("Poisson counts, of which {} rays are starved", scan.starved),
            false => "Gaussian noise on the sinograms".to_owned(),
        }
    ));
    page.picture("phantom", "The phantom and the marked region", [scan.side; 2], &phantom(scan), Some((0.0, 0.045)))?;
    page.heading("Left to right: FBP, diagonal covariance, full covariance");
    let whole =
        Thorax::MATERIALS.into_iter().zip(WINDOWS).enumerate().map(|(l, (name, window))| (name, l, window, false));
    for (name, material, (black, white), zoom) in whole.chain([("inserts", YTTERBIUM, NARROW_WINDOW, true)]) {
        let (shape, values) = strip(scan, compared, material, zoom);
        page.picture(name, &format!("{name}, from {black} to {white}"), shape, &values, Some((black, white)))?;
    }
    let [fbp, diagonal, full] = compared;
    for found in [diagonal, full].into_iter().filter(|found| !found.converged) {
        page.text(&format!("The reconstruction with the {} covariance stopped at its iteration limit.", found.method));
    }
    page.table("spectral", &results(scan, &[fbp, unmatched, diagonal, full]))?;
    page.table("costs", &costs([unmatched, full]))?;
    page.finish()
}
