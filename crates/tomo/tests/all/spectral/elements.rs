use tomo::spectral::{Material, Spectrum, Thorax};

fn assert_near(value: f64, expected: f64, within: f64) {
    assert!((value / expected - 1.0).abs() < within, "{value} is not {expected}");
}

#[test]
fn attenuation_has_its_known_values() {
    let per_gram = |name: &str, energy: f64| 1e4 * Material::named(name).unwrap().attenuation(energy).unwrap();
    assert_near(per_gram("water", 60.0), 0.2059, 0.002);
    assert_near(per_gram("H2O", 60.0), 0.2059, 0.002);
    assert_near(per_gram("Yb", 61.0), 3.02, 0.005);
    assert_near(per_gram("ytterbium", 62.0), 13.28, 0.005);
    assert!(["kryptonite", ""].iter().all(|name| Material::named(name).is_err()));
}

#[test]
fn the_spectrum_resolves_the_edge_of_ytterbium() {
    let spectrum = Spectrum::tungsten(130.0, 6.0).unwrap();
    let above = spectrum.energies().partition_point(|&energy| energy < 61.332);
    assert!(spectrum.energies()[above] - spectrum.energies()[above - 1] <= 1.5);
    let mean: f64 = spectrum.energies().iter().zip(spectrum.photons()).map(|(energy, share)| energy * share).sum();
    assert!((55.0..70.0).contains(&mean), "the mean energy is {mean} keV");
    // The K-alpha-1 line of tungsten.
    let strongest = spectrum.photons().iter().zip(spectrum.energies()).max_by(|a, b| a.0.total_cmp(b.0)).unwrap();
    assert_near(*strongest.1, 59.318, 1e-3);
}

#[test]
fn the_thorax_is_mostly_water_with_seven_inserts() {
    let thorax = Thorax::new().unwrap();
    let [photoelectric, compton, _] = thorax.inserts()[0].values;
    assert_near(photoelectric + compton, 0.02059, 0.01);
    // Nothing covers an insert, so the image holds all of their ytterbium.
    let geometry = Thorax::geometry(96).unwrap();
    let drawn: f64 = thorax.images::<f64>(&geometry).unwrap()[2 * 96 * 96..].iter().sum();
    let each =
        thorax.inserts().iter().map(|at| std::f64::consts::PI * at.half_axes[0] * at.half_axes[1] * at.values[2]);
    assert_near(drawn * geometry.pixel_size().powi(2), each.sum(), 0.02);
    assert_eq!(thorax.inserts().len(), 7);
    let paper = Thorax::geometry(512).unwrap();
    assert_eq!((paper.views(), paper.bins()), (1160, 1024));
}
