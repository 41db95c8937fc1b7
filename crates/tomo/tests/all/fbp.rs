use linop::vector::relative_distance;
use tomo::*;

use crate::{disc, noise};

fn reconstruct(phantom: &Phantom, geometry: &Geometry, filter: Filter) -> Vec<f64> {
    Fbp::new(geometry, filter).unwrap().reconstruct(&phantom.sinogram(geometry).unwrap()).unwrap()
}

fn block_means(image: &[f64]) -> Vec<f64> {
    let mut means = vec![0.0; 16 * 16];
    image.iter().enumerate().for_each(|(index, value)| means[index / 128 / 8 * 16 + index % 128 / 8] += value / 64.0);
    means
}

fn scan(angles: Vec<f64>) -> Geometry {
    Geometry::new(angles, 181).with_bin_size(2.0 / 128.0).with_image(128, 128).with_pixel_size(2.0 / 128.0)
}

fn fan(angles: Vec<f64>, detector: Detector) -> Geometry {
    scan(angles).with_fan(detector, 3.0, 5.0).with_bin_size(0.024).with_center(88.7)
}

#[test]
fn a_disc_of_ones_gives_one() {
    for filter in [Filter::Ramp, Filter::SheppLogan, Filter::Cosine, Filter::Hann] {
        for (views, end) in [(7, 180.0), (64, 180.0), (51, 360.0), (64, 360.0)] {
            let angles = even_angles(views, 0.0, end);
            let mut scans = vec![scan(angles.clone())];
            if end == 360.0 {
                scans.extend([fan(angles.clone(), Detector::Flat), fan(angles, Detector::Arc)]);
            }
            for (geometry, pixel) in scans.iter().flat_map(|scan| [0.004, 0.016, 0.05].map(|pixel| (scan, pixel))) {
                let centre =
                    reconstruct(&disc(0.8), &geometry.clone().with_image(9, 9).with_pixel_size(pixel), filter)[40];
                assert!((centre - 1.0).abs() < 0.015, "{filter:?}, {views} views, pixel {pixel}: {centre}");
            }
        }
    }
}

#[test]
fn every_kind_of_scan_gives_the_phantom() {
    let uneven =
        |end: f64| (0..400).map(|view| f64::from(view) / 400.0).map(|t| end * (t + 0.1 * (6.3 * t).sin())).collect();
    for (name, geometry) in [
        ("half turn", scan(even_angles(200, 0.0, 180.0))),
        ("backwards", scan(even_angles(200, 30.0, -150.0))),
        ("three quarters", scan(even_angles(300, 0.0, 270.0)).with_center(93.4)),
        ("uneven", scan(uneven(180.0))),
        ("offset detector", scan(even_angles(400, 0.0, 360.0)).with_center(20.3)),
        ("flat fan", fan(even_angles(400, 0.0, 360.0), Detector::Flat)),
        ("uneven arc", fan(uneven(360.0), Detector::Arc)),
        ("short scan", fan(even_angles(260, 300.0, 535.0), Detector::Flat)),
        ("short scan backwards", fan(even_angles(260, 0.0, -235.0), Detector::Arc)),
    ] {
        let image = reconstruct(&Phantom::emission(), &geometry, Filter::Ramp);
        let truth = Phantom::emission().image(&geometry).unwrap();
        // Most of the error sits on the edges. The means over blocks show whether the values are right.
        let errors = [relative_distance(&image, &truth), relative_distance(&block_means(&image), &block_means(&truth))];
        assert!(errors[0] < 0.09 && errors[1] < 0.015, "{name}: {errors:?}");
    }
}

#[test]
fn the_order_of_the_views_and_repeats_change_nothing() {
    let angles = even_angles(90, 0.0, 360.0);
    let mut shuffled = [&angles[..], &angles[10..30], &[360.0]].concat();
    fastrand::Rng::with_seed(1).shuffle(&mut shuffled);
    for geometry in [scan(angles.clone()), fan(angles, Detector::Flat)] {
        let [plain, mixed] = [geometry.clone(), geometry.with_angles(shuffled.clone())]
            .map(|geometry| reconstruct(&Phantom::head(), &geometry, Filter::Hann));
        assert!(relative_distance(&mixed, &plain) < 1e-9);
    }
}

#[test]
fn each_window_passes_less_noise_than_the_one_before() {
    let geometry = scan(even_angles(60, 0.0, 180.0));
    let sinogram: Vec<f64> = noise(60 * 181, 1).iter().map(|value| value - 0.5).collect();
    let passed = [Filter::Ramp, Filter::SheppLogan, Filter::Cosine, Filter::Hann]
        .map(|filter| linop::vector::norm(&Fbp::new(&geometry, filter).unwrap().reconstruct(&sinogram).unwrap()));
    assert!(passed.is_sorted_by(|more, less| 0.9 * more > *less), "{passed:?}");
}
