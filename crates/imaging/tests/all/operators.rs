//! The linear operators against their definitions.

use imaging::splitting::linop::{adjoint_mismatch, estimate_norm, vector};
use imaging::splitting::subproblem::Transform;
use imaging::{Convolution, CosineTransform, Edges, Gradient, Grid, HaarFrame, LinearOperator, Mask, TgvOperator};

use crate::{coordinates, grids, uniform};

fn check_adjoint_and_norm(operator: &dyn LinearOperator<f64>, grid: &Grid) {
    assert!(adjoint_mismatch(&operator) < 1e-12, "{grid:?}");
    assert!(operator.norm_bound().is_none_or(|bound| estimate_norm(&operator) <= bound * (1.0 + 1e-9)), "{grid:?}");
}

#[test]
fn adjoints_are_transposes_and_norm_bounds_hold() {
    for grid in grids() {
        check_adjoint_and_norm(&Gradient::new(&grid), &grid);
        check_adjoint_and_norm(&TgvOperator::new(&grid).unwrap(), &grid);
        check_adjoint_and_norm(&HaarFrame::new(&grid, 3).unwrap(), &grid);
        check_adjoint_and_norm(&Mask::new((0..grid.pixels()).map(|i| i % 3 == 0).collect()).unwrap(), &grid);
    }
}

#[test]
fn the_gradient_takes_forward_differences_and_divides_those_across_slices_by_the_spacing() {
    let grid = Grid::new(&[2, 2, 2]).unwrap().with_slice_spacing(4.0).unwrap();
    let field = Gradient::new(&grid).try_apply(&[0.0, 1.0, 3.0, 7.0, 8.0, 5.0, 3.0, 3.0]).unwrap();
    assert_eq!(field[..8], [2.0, 1.0, 0.0, -1.0, 0.0, 0.0, 0.0, 0.0]);
    assert_eq!(field[8..16], [3.0, 6.0, 0.0, 0.0, -5.0, -2.0, 0.0, 0.0]);
    assert_eq!(field[16..], [1.0, 0.0, 4.0, 0.0, -3.0, 0.0, 0.0, 0.0]);
}

#[test]
fn the_gradients_absolute_sums_bound_those_of_its_matrix() {
    for grid in grids() {
        let gradient: &dyn LinearOperator<f64> = &Gradient::new(&grid);
        let mut rows = vec![0.0; gradient.output_len()];
        for (j, bound) in gradient.abs_column_sums().unwrap().into_iter().enumerate() {
            let column =
                gradient.try_apply(&(0..grid.pixels()).map(|i| f64::from(i == j)).collect::<Vec<_>>()).unwrap();
            assert!((column.iter().map(|entry| entry.abs()).sum::<f64>() - bound).abs() < 1e-12);
            vector::update(&mut rows, [&column], |sum, [entry]| sum + entry.abs());
        }
        assert!(rows.iter().zip(gradient.abs_row_sums().unwrap()).all(|(sum, bound)| *sum <= bound));
    }
}

#[test]
fn the_cosine_transform_diagonalises_the_laplacian() {
    for grid in grids() {
        let (gradient, mut transform, mut x) =
            (Gradient::new(&grid), CosineTransform::new(&grid), uniform(grid.pixels(), 1));
        let expected = gradient.try_adjoint(&gradient.try_apply(&x).unwrap()).unwrap();
        let eigenvalues = transform.laplacian();
        transform.filter(&mut x, &eigenvalues);
        assert!(vector::distance(&x, &expected) < 1e-12, "{grid:?}");
    }
}

#[test]
fn the_frame_is_tight_and_a_constant_has_no_details() {
    for grid in grids() {
        let (frame, x) = (HaarFrame::new(&grid, 2).unwrap(), uniform(grid.pixels(), 2));
        assert!(vector::distance(&frame.try_adjoint(&frame.try_apply(&x).unwrap()).unwrap(), &x) < 1e-14);
        assert_eq!(vector::norm(&frame.try_apply(&vec![3.0; x.len()]).unwrap()[x.len()..]), 0.0);
    }
    let bands = HaarFrame::new(&Grid::new(&[4]).unwrap(), 2).unwrap().try_apply(&[0.0, 4.0, 8.0, 0.0]).unwrap();
    assert_eq!(bands, [3.0, 3.0, 3.0, 3.0, 1.0, -3.0, -1.0, 3.0, 2.0, 2.0, -4.0, 0.0]);
}

#[test]
fn tgv_is_blind_to_planes_and_rotations_and_measures_a_shear_by_its_frobenius_norm() {
    let shape = [3, 4, 5];
    let tgv = TgvOperator::new(&Grid::new(&shape).unwrap()).unwrap();
    // Each of u and the three w is affine: a constant, and a factor for each coordinate.
    let apply = |planes: [[f64; 4]; 4]| {
        let value = |plane: [f64; 4], i| {
            plane[0] + coordinates(&shape, i).iter().zip(&plane[1..]).map(|(&x, a)| x as f64 * a).sum::<f64>()
        };
        tgv.try_apply(&planes.iter().flat_map(|&plane| (0..60).map(move |i| value(plane, i))).collect::<Vec<_>>())
            .unwrap()
    };
    let plane = apply([[7.0, 1.0, 2.0, 3.0], [1.0, 0.0, 0.0, 0.0], [2.0, 0.0, 0.0, 0.0], [3.0, 0.0, 0.0, 0.0]]);
    assert_eq!(vector::norm(&plane), 0.0);
    for (sign, expected) in [(-1.0, 0.0), (1.0, 2f64.sqrt())] {
        let field = apply([[0.0; 4], [0.0, 0.0, 0.0, 1.0], [0.0; 4], [0.0, sign, 0.0, 0.0]]);
        let at_the_corner: Vec<f64> = field[3 * 60..].iter().step_by(60).copied().collect();
        assert!((vector::norm(&at_the_corner) - expected).abs() < 1e-12);
    }
}

fn convolved_by_the_sum(image: &[f64], shape: &[usize], psf: &[f64], psf_shape: &[usize], edges: Edges) -> Vec<f64> {
    let source = |i: usize, j: usize| {
        let places = coordinates(shape, i).into_iter().zip(coordinates(psf_shape, j));
        places.zip(shape.iter().zip(psf_shape)).fold(0, |pixel, ((i, j), (&n, m))| {
            let place = (4 * n + i + m / 2 - j) % (2 * n);
            pixel * n + if edges == Edges::Periodic || place < n { place % n } else { 2 * n - 1 - place }
        })
    };
    let total: f64 = psf.iter().sum();
    (0..image.len())
        .map(|i| psf.iter().enumerate().map(|(j, h)| h * image[source(i, j)]).sum::<f64>() / total)
        .collect()
}

#[test]
fn convolution_is_the_defining_sum_for_odd_even_long_and_symmetric_psfs() {
    let cases: [(&[usize], &[usize]); 9] = [
        (&[1], &[3]),
        (&[8], &[4]),
        (&[5], &[11]),
        (&[16, 8], &[3, 5]),
        (&[9, 13], &[4, 1]),
        (&[6, 5], &[6, 5]),
        (&[1, 7], &[3, 2]),
        (&[4, 5, 6], &[3, 2, 5]),
        (&[9, 3, 4], &[1, 3, 3]),
    ];
    for (shape, psf_shape) in cases {
        let (grid, len) = (Grid::new(shape).unwrap(), psf_shape.iter().product());
        let bell = |j| {
            let offsets = coordinates(psf_shape, j).into_iter().zip(psf_shape).map(|(j, m)| (j.abs_diff(m / 2), *m));
            offsets.map(|(offset, m)| if 2 * offset < m { 1.0 / (1 + offset) as f64 } else { 0.0 }).product()
        };
        for (psf, symmetric) in [(uniform(len, 3), false), ((0..len).map(bell).collect(), true)] {
            for edges in [Edges::Mirrored, Edges::Periodic] {
                let (blur, image) =
                    (Convolution::new(&grid, &psf, psf_shape, edges).unwrap(), uniform(grid.pixels(), 4));
                let expected = convolved_by_the_sum(&image, shape, &psf, psf_shape, edges);
                assert!(
                    vector::distance(&blur.try_apply(&image).unwrap(), &expected) < 1e-12,
                    "{shape:?} {psf_shape:?} {edges:?}"
                );
                assert_eq!(blur.norm_bound().is_some(), symmetric || edges == Edges::Periodic);
                check_adjoint_and_norm(&blur, &grid);
            }
        }
    }
}
