use linop::vector::{distance, norm, relative_distance};
use linop::{DenseMatrix, adjoint_mismatch};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use tomo::*;

use crate::{noise, with_threads};

/// Joseph's weights from their closed form, pixel by pixel.
fn plain_matrix(geometry: &Geometry) -> DenseMatrix<f64> {
    let ([rows, columns], pixel) = (geometry.image_shape(), geometry.pixel_size());
    let mut entries = Vec::new();
    for angle in geometry.angles() {
        let (sin, cos) = angle.to_radians().sin_cos();
        let steepness = sin.abs().max(cos.abs());
        for bin in 0..geometry.bins() {
            entries.extend((0..rows * columns).map(|index| {
                let x = ((index % columns) as f64 - (columns as f64 - 1.0) / 2.0) * pixel;
                let y = ((rows as f64 - 1.0) / 2.0 - (index / columns) as f64) * pixel;
                let away = x * cos + y * sin - (bin as f64 - geometry.center()) * geometry.bin_size();
                pixel / steepness * (1.0 - away.abs() / (pixel * steepness)).max(0.0)
            }));
        }
    }
    DenseMatrix::new(geometry.views() * geometry.bins(), rows * columns, entries).unwrap()
}

fn assert_same<T: Real>(ours: &impl LinearOperator<T>, plain: &impl LinearOperator<f64>, tolerance: f64) {
    let narrow = |values: &[f64]| values.iter().map(|&value| T::of(value)).collect::<Vec<T>>();
    let (image, sinogram) = (noise(plain.input_len(), 1), noise(plain.output_len(), 2));
    let pairs = [
        (ours.try_apply(&narrow(&image)), plain.try_apply(&image)),
        (ours.try_adjoint(&narrow(&sinogram)), plain.try_adjoint(&sinogram)),
    ];
    for (got, want) in pairs {
        let (got, want) = (got.unwrap(), narrow(&want.unwrap()));
        assert!(distance(&got, &want) <= tolerance * (norm(&want) + 1.0), "{}", relative_distance(&got, &want));
    }
}

fn geometries() -> impl Strategy<Value = Geometry> {
    let angle = prop_oneof![-400.0..400.0, (-8..8).prop_map(|eighth| 45.0 * f64::from(eighth))];
    let size = || prop_oneof![Just(1.0), 0.3..3.0];
    let side = || prop_oneof![1..9usize, 1..75usize];
    (prop::collection::vec(angle, 1..7), 1..80usize, side(), side(), size(), size(), prop::option::of(-0.3..1.3))
        .prop_map(|(angles, bins, rows, columns, bin_size, pixel, center)| {
            let geometry =
                Geometry::new(angles, bins).with_image(rows, columns).with_bin_size(bin_size).with_pixel_size(pixel);
            center.map_or(geometry.clone(), |share| geometry.with_center(share * bins as f64))
        })
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 150, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn the_kernels_and_the_matrix_equal_the_plain_formula(geometry in geometries()) {
        let (projector, plain) = (Projector::<f64>::new(&geometry).unwrap(), plain_matrix(&geometry));
        assert_same(&projector, &plain, 1e-10);
        assert_same(&projector.to_sparse().unwrap(), &plain, 1e-10);
        assert_same(&Projector::<f32>::new(&geometry).unwrap(), &plain, 2e-6);
    }

    #[test]
    fn a_fan_has_its_exact_transpose_and_matrix(geometry in geometries(), arc: bool) {
        let geometry = geometry.with_fan(if arc { Detector::Arc } else { Detector::Flat }, 200.0, 350.0);
        let projector = Projector::<f64>::new(&geometry).unwrap();
        prop_assert!(adjoint_mismatch(&projector) < 1e-12);
        if projector.input_len() < 400 {
            assert_same(&projector, &projector.to_sparse().unwrap(), 1e-10);
        }
    }
}

fn many_views() -> [Geometry; 2] {
    let angles = noise(150, 3).iter().map(|share| 360.0 * share).collect();
    let parallel =
        Geometry::new(angles, 170).with_image(130, 141).with_bin_size(0.8).with_pixel_size(1.0).with_center(80.3);
    [parallel.clone(), parallel.with_fan(Detector::Flat, 300.0, 400.0)]
}

#[test]
fn many_views_equal_the_matrix_on_any_number_of_threads() {
    let [parallel, fan] = many_views().map(|geometry| Projector::<f64>::new(&geometry).unwrap());
    assert_same(&parallel, &parallel.to_sparse().unwrap(), 1e-10);
    for projector in [parallel, fan] {
        let image = noise(projector.input_len(), 4);
        let pair = || projector.try_adjoint(&projector.try_apply(&image).unwrap()).unwrap();
        let alone = with_threads(1, pair);
        assert!([2, 3, 7].into_iter().all(|count| with_threads(count, pair) == alone));
    }
}

#[test]
fn subsets_add_up_to_the_whole() {
    for geometry in many_views() {
        let projector = Projector::<f64>::new(&geometry).unwrap();
        let (image, sinogram) = (noise(projector.input_len(), 5), noise(projector.output_len(), 6));
        let (mut forward, mut backward) = (vec![f64::NAN; sinogram.len()], vec![0.0; image.len()]);
        for (rays, subset) in projector.subsets(7).unwrap() {
            rays.iter().zip(subset.try_apply(&image).unwrap()).for_each(|(&ray, value)| forward[ray] = value);
            subset.add_adjoint(&rays.iter().map(|&ray| sinogram[ray]).collect::<Vec<_>>(), &mut backward);
        }
        assert!(relative_distance(&forward, &projector.try_apply(&image).unwrap()) < 1e-13);
        assert!(relative_distance(&backward, &projector.try_adjoint(&sinogram).unwrap()) < 1e-13);
    }
}

#[test]
fn subsets_are_as_even_as_can_be_and_never_empty() {
    let projector = Projector::<f32>::new(&Geometry::new(even_angles(10, 0.0, 180.0), 1)).unwrap();
    let sizes: Vec<_> = projector.subsets(4).unwrap().iter().map(|(rays, _)| rays.len()).collect();
    assert_eq!(sizes, [3, 3, 2, 2]);
    assert!(projector.subsets(11).is_err() && projector.subsets(0).is_err());
}

#[test]
fn a_central_block_projects_to_the_middle_bins_in_every_pairing_of_odd_and_even() {
    let block = |side: usize, width: usize| -> Vec<f64> {
        let inside = |index: usize| (2 * index + 1).abs_diff(side) < width;
        (0..side * side).map(|index| f64::from(inside(index / side) && inside(index % side))).collect()
    };
    for (side, width, view) in [
        (4, 2, &[0.0, 2.0, 2.0, 0.0][..]),
        (4, 2, &[0.0, 1.0, 2.0, 1.0, 0.0]),
        (5, 3, &[0.0, 3.0, 3.0, 3.0, 0.0]),
        (5, 3, &[1.5, 3.0, 3.0, 1.5]),
    ] {
        let geometry = Geometry::new(vec![0.0, 90.0, 180.0, 270.0], view.len()).with_image(side, side);
        assert_eq!(Projector::new(&geometry).unwrap().try_apply(&block(side, width)).unwrap(), view.repeat(4));
    }
}

#[test]
fn a_ray_on_a_grid_line_counts_once() {
    let geometry = Geometry::new(vec![0.0, 1e-12, -1e-12, 90.0, 90.0 + 1e-12, 90.0 - 1e-12], 1).with_image(2, 2);
    let sums = Projector::<f32>::new(&geometry).unwrap().try_apply(&[1.0; 4]).unwrap();
    assert!(sums.iter().all(|sum| (sum - 2.0).abs() < 1e-6), "{sums:?}");
}

#[test]
fn projections_approach_the_exact_line_integrals() {
    let parallel = Geometry::new(even_angles(37, 3.0, 363.0), 300).with_image(256, 256).with_pixel_size(2.0 / 256.0);
    let fan = |detector| parallel.clone().with_fan(detector, 2.5, 4.0).with_bin_size(0.013).with_center(140.6);
    for geometry in [parallel.clone().with_bin_size(0.007), fan(Detector::Flat), fan(Detector::Arc)] {
        let image = Phantom::emission().image::<f64>(&geometry).unwrap();
        let projected = Projector::new(&geometry).unwrap().try_apply(&image).unwrap();
        let error = relative_distance(&projected, &Phantom::emission().sinogram(&geometry).unwrap());
        assert!(error < 0.008, "{error}");
    }
}

#[test]
fn a_point_lands_where_the_fan_formula_says() {
    let (x, y, degrees) = (20.0, -13.0, 117f64);
    let (t, v) = (
        x * degrees.to_radians().cos() + y * degrees.to_radians().sin(),
        y * degrees.to_radians().cos() - x * degrees.to_radians().sin(),
    );
    for (detector, s) in [(Detector::Flat, 150.0 * t / (70.0 + v)), (Detector::Arc, 150.0 * (t / (70.0 + v)).atan())] {
        let geometry =
            Geometry::new(vec![degrees], 401).with_image(65, 65).with_pixel_size(1.0).with_fan(detector, 70.0, 150.0);
        let mut image = vec![0.0; 65 * 65];
        image[(32 + 13) * 65 + 32 + 20] = 1.0;
        let view = Projector::<f64>::new(&geometry).unwrap().try_apply(&image).unwrap();
        let centroid = view.iter().zip(0..).map(|(value, bin)| value * f64::from(bin - 200)).sum::<f64>()
            / view.iter().sum::<f64>();
        assert!((centroid - s).abs() < 0.4, "{centroid} against {s}");
    }
}

#[test]
fn bad_geometry_is_named() {
    let good = Geometry::new(vec![0.0, 1.0], 4);
    for (geometry, word) in [
        (good.with_angles(vec![0.0, f64::NAN]), "entry 1"),
        (good.with_angles(vec![]), "views"),
        (good.clone().with_bin_size(0.0), "bin size"),
        (good.clone().with_pixel_size(f64::NAN), "pixel size"),
        (good.clone().with_center(f64::INFINITY), "center"),
        (good.clone().with_image(3_000_000, 4), "image size"),
        (good.clone().with_fan(Detector::Flat, -1.0, 2.0), "source-axis"),
        (good.clone().with_fan(Detector::Arc, 1.0, 1.0), "half angle"),
    ] {
        let message = Projector::<f32>::new(&geometry).unwrap_err().to_string();
        assert!(message.contains(word), "{message}");
    }
}
