//! The projector as a stored matrix.

use linop::Real;
use sprs::CsMat;

use super::fan::Fan;
use super::sweep::{Lines, View};
use crate::{Error, Geometry};

const MAX_ENTRIES: usize = 1 << 30;

/// Joseph's model ray by ray: on each line, the two nearest pixels.
pub(super) fn joseph<T: Real>(geometry: &Geometry) -> Result<CsMat<T>, Error> {
    let shape @ [rows, columns] = geometry.image_shape();
    Error::check_size(
        "the entries of a stored matrix",
        geometry.rays().saturating_mul(2 * rows.max(columns)),
        MAX_ENTRIES,
    )?;
    let (mut starts, mut pixels, mut weights, mut ray) = (vec![0], Vec::new(), Vec::new(), Vec::new());
    for &angle in geometry.angles() {
        let view = View::new(geometry, angle);
        let [count, width] = view.lines.count_and_width(shape);
        for bin in 0..geometry.bins() {
            for line in 0..count {
                let (offset, lag) = view.shift::<f64>(line);
                let x = view.origin + view.spacing * bin as f64 - (offset as f64 + lag) - 1.0;
                for along in
                    [x.floor(), x.floor() + 1.0].into_iter().filter(|along| (0.0..width as f64).contains(along))
                {
                    let (row, column) =
                        if view.lines == Lines::Rows { (line, along as usize) } else { (along as usize, line) };
                    ray.push((row * columns + column, view.step_length * (1.0 - (x - along).abs())));
                }
            }
            ray.sort_unstable_by_key(|&(pixel, _)| pixel);
            for (pixel, weight) in ray.drain(..).filter(|&(_, weight)| weight > 0.0) {
                pixels.push(pixel);
                weights.push(T::of(weight));
            }
            starts.push(pixels.len());
        }
    }
    Ok(CsMat::new((geometry.rays(), geometry.pixels()), starts, pixels, weights))
}

/// The interpolation times the parallel matrix.
pub(super) fn fan<T: Real>(fan: &Fan<T>, rays: usize) -> Result<CsMat<T>, Error> {
    let dense = fan.parallel_geometry();
    let side = dense.image_shape().into_iter().max().unwrap_or(1);
    Error::check_size("the entries of a stored matrix", rays.saturating_mul(6 * side), MAX_ENTRIES)?;
    let mut interpolation = sprs::TriMat::new((rays, dense.rays()));
    fan.each_weight(|ray, index, weight| interpolation.add_triplet(ray, index, weight.as_f64()));
    let product: CsMat<f64> = &interpolation.to_csr() * &joseph::<f64>(dense)?;
    Ok(product.map(|&weight| T::of(weight)))
}
