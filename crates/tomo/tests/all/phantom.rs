use tomo::*;

use crate::disc;

#[test]
fn a_fan_ray_through_a_disc_has_its_chord() {
    let geometry = Geometry::new(vec![0.0], 1).with_center(-6.0).with_fan(Detector::Flat, 4.0, 8.0);
    assert!((disc(3.0).sinogram::<f64>(&geometry).unwrap()[0] - 3.6).abs() < 1e-12);
}

#[test]
fn later_ellipses_overwrite_earlier_ones() {
    let overlapping =
        vec![Ellipse::new([0.0, 0.0], [2.0, 1.0], 90.0, 1.0), Ellipse::new([0.0, 2.0], [1.0, 1.0], 0.0, 5.0)];
    let sinogram = Phantom::new(overlapping).unwrap().sinogram::<f64>(&Geometry::new(vec![0.0, 90.0], 1)).unwrap();
    assert_eq!(sinogram, [3.0 + 10.0, 2.0]);
    assert!(Phantom::new(vec![Ellipse::new([0.0, 0.0], [0.0, 1.0], 0.0, 1.0)]).is_err());
}

#[test]
fn events_scatter_about_the_line_integrals_as_counts_do() {
    let geometry = Geometry::new(even_angles(16, 0.0, 180.0), 257).with_bin_size(1.0 / 128.0);
    let counts: Vec<f64> = Phantom::emission().events(&geometry, 200_000, 7).unwrap();
    assert_eq!(counts.iter().sum::<f64>(), 200_000.0);
    assert_eq!(counts, Phantom::emission().events::<f64>(&geometry, 200_000, 7).unwrap());
    let exact: Vec<f64> = Phantom::emission().sinogram(&geometry).unwrap();
    let scale = 200_000.0 / exact.iter().sum::<f64>();
    let busy = counts.iter().zip(&exact).map(|(count, exact)| (count, scale * exact)).filter(|(_, mean)| *mean > 20.0);
    let deviations: Vec<f64> = busy.map(|(count, mean)| (count - mean).powi(2) / mean).collect();
    let chi_squared = deviations.iter().sum::<f64>() / deviations.len() as f64;
    assert!((0.9..1.1).contains(&chi_squared), "{chi_squared}");
}
