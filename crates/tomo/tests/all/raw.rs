use linop::vector::distance;
use tomo::raw::*;
use tomo::*;

use crate::{noise, square_scan};

fn noisy(geometry: &Geometry, width: f64) -> Vec<f64> {
    let exact: Vec<f64> = Phantom::emission().sinogram(geometry).unwrap();
    exact.iter().zip(noise(exact.len(), 1)).map(|(p, draw)| p + width * (draw - 0.5)).collect()
}

#[test]
fn unusable_readings_get_no_weight_and_their_neighbours_values() {
    let e = std::f64::consts::E;
    let intensities = [[0.0; 4], [10.0 + 90.0 / e, f64::NAN, 10.0 + 90.0 / e.powi(3), 50.0]].concat();
    let scan = Transmission::new(&intensities, &[100.0, 100.0, 100.0, 10.0], Some(&[10.0; 4]), 4).unwrap();
    assert!(distance(&scan.line_integrals, &[1.0, 2.0, 3.0, 3.0].repeat(2)) < 1e-12);
    assert!(distance(&scan.weights, &[0.0, 0.0, 0.0, 0.0, 90.0 / e, 0.0, 90.0 / e.powi(3), 0.0]) < 1e-12);
    assert_eq!(scan.unusable, 6);
    assert!(Transmission::new(&intensities, &[1.0; 3], None, 4).is_err());
}

#[test]
fn the_center_is_found_in_half_and_full_turns() {
    let scan = |views, first, end| Geometry::new(even_angles(views, first, end), 300).with_bin_size(0.008);
    let fan = |geometry: Geometry| geometry.with_fan(Detector::Flat, 3.0, 5.0).with_bin_size(0.014);
    for (name, geometry, center) in [
        ("half turn", scan(360, 0.0, 180.0), 161.3),
        ("half turn with its end", scan(181, -15.0, 166.0), 120.75),
        ("backwards, cut off", scan(240, 180.0, 0.0).with_bin_size(0.004), 170.2),
        ("full turn", scan(201, 0.0, 360.0), 140.4),
        ("offset detector", scan(300, 0.0, 360.0), 40.6),
        ("fan", fan(scan(300, 0.0, 360.0)), 155.1),
        ("short fan", fan(scan(300, 0.0, 230.0)), 143.8),
    ] {
        let found = find_center(&geometry, &noisy(&geometry.clone().with_center(center), 0.1)).unwrap();
        assert!((found - center).abs() < 0.3, "{name}: {found}");
    }
    assert!(find_center(&scan(90, 0.0, 90.0), &noise(90 * 300, 1)).is_err());
    assert!(find_center(&scan(90, 0.0, 180.0), &[1.0; 90 * 300]).is_err());
}

#[test]
fn stripes_go_and_the_object_stays() {
    let geometry = square_scan(200, 180);
    let clean = noisy(&geometry, 0.01);
    let offset = |bin: usize| match bin {
        30 | 77 | 78 => 0.1,
        100 | 151 => -0.15,
        _ => 0.0,
    };
    let mut striped: Vec<f64> = clean.iter().enumerate().map(|(ray, p)| p + offset(ray % 201)).collect();
    let before = distance(&striped, &clean);
    remove_stripes(&geometry, &mut striped).unwrap();
    assert!(distance(&striped, &clean) < 0.25 * before, "{}", distance(&striped, &clean) / before);
}

#[test]
fn mistaken_inputs_are_suspected_and_right_ones_are_not() {
    let geometry = square_scan(64, 65);
    let right = noisy(&geometry, 0.1);
    let transposed: Vec<f64> = (0..65 * 65).map(|ray| right[ray % 65 * 65 + ray / 65]).collect();
    let intensities: Vec<f64> = right.iter().map(|p| 1000.0 * (-p).exp()).collect();
    let found = [right, transposed, intensities].map(|sinogram| suspicions(&geometry, &sinogram).unwrap());
    assert_eq!(found, [vec![], vec![Suspicion::Transposed], vec![Suspicion::Intensities]]);
    assert_eq!([[0.0, 3.0], [0.0, 90.0]].map(|angles| Suspicion::of_angles(&angles)), [Some(Suspicion::Radians), None]);
}
