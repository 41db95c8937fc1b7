use tomo::Error;
use tomo::spectral::{Covariance, Material, Response, Scanner, Spectrum};

use super::{agent, scanner};

const RAY: [f64; 3] = [0.5, 3.5, 300.0];

fn repeated(ray: [f64; 3], rays: usize) -> Vec<f64> {
    ray.iter().flat_map(|&value| vec![value; rays]).collect()
}

/// The mean and the covariance of draws of `RAY` agree with `expected` to within `slack` standard errors.
fn assert_distributed(draws: &[f64], expected: &[f64], slack: f64) {
    let count = draws.len() / 3;
    let (error, deviation) = (slack / (count as f64).sqrt(), |l: usize| expected[4 * l].sqrt());
    let centred = |l: usize| draws[l * count..][..count].iter().map(move |draw| (draw - RAY[l]) / deviation(l));
    for i in 0..3 {
        let bias = centred(i).sum::<f64>() / count as f64;
        assert!(bias.abs() < error, "material {i} is off by {bias} deviations");
        for j in 0..3 {
            let seen = centred(i).zip(centred(j)).map(|(a, b)| a * b).sum::<f64>() / count as f64;
            let wanted = expected[3 * i + j] / (deviation(i) * deviation(j));
            assert!((seen - wanted).abs() < 1.5 * error, "entry {i}, {j} is {seen}, not {wanted}");
        }
    }
}

#[test]
fn estimates_scatter_as_the_fisher_information_says() {
    let (scanner, rays) = (scanner(2e6), 10_000);
    let expected = scanner.covariance(&RAY).unwrap();
    let found = scanner.decompose(&scanner.simulate_counts(&repeated(RAY, rays), 1).unwrap(), rays).unwrap();
    assert_distributed(&found.sinograms, expected.values(), 4.0);
    assert_eq!(found.starved, 0);
    assert!((found.misfit.unwrap() - 1.0).abs() < 0.05, "{:?}", found.misfit);
    for (entry, expected) in expected.values().iter().enumerate() {
        let mean = found.covariance.values()[entry..].iter().step_by(9).sum::<f64>() / rays as f64;
        assert!((mean / expected - 1.0).abs() < 0.02, "entry {entry}: {mean} against {expected}");
    }
}

#[test]
fn gaussian_draws_have_the_covariance() {
    let mean = repeated(RAY, 10_000);
    let covariance = scanner(1e5).covariance(&mean).unwrap();
    assert_distributed(&covariance.sample(&mean, 2).unwrap(), &covariance.values()[..9], 4.0);
}

#[test]
fn one_energy_gives_the_logarithm_and_its_known_variance() {
    let spectrum = Spectrum::new(vec![60.0], vec![1000.0]).unwrap();
    let scanner = Scanner::new(&spectrum, &Response::ideal(), &[20.0], &[Material::compton()]).unwrap();
    let found = scanner.decompose(&[100.0f64], 1).unwrap();
    assert!((found.sinograms[0] - 10f64.ln()).abs() < 1e-5);
    assert!((found.covariance.values()[0] - 0.01).abs() < 1e-4);
    assert_eq!(found.misfit, None);
}

#[test]
fn counts_without_noise_give_the_line_integrals_back() {
    for ray in [[0.0; 3], RAY, [2.0, 7.0, 0.0], [0.0, 0.1, 4000.0], [-0.05, 1.0, -20.0]] {
        // Two columns with unequal gains, one of them with a dead energy bin.
        let gains = [1.0, 0.3, 1.0, 0.3, 1.0, 0.0, 1.0, 0.4, 1.0, 0.3, 1.0, 0.3];
        let plain = scanner(1e8);
        let detected = |ray| {
            let means = plain.mean_counts(&repeated(ray, 2)).unwrap();
            means.iter().zip(gains).map(|(mean, gain)| mean * gain).collect::<Vec<f64>>()
        };
        let found = plain.clone().with_flat(&detected([0.0; 3])).unwrap().decompose(&detected(ray), 2).unwrap();
        for (index, estimate) in found.sinograms.iter().enumerate() {
            let deviation = found.covariance.values()[4 * (index / 2)].sqrt();
            assert!((estimate - ray[index / 2]).abs() < 0.01 * deviation, "{ray:?}: {:?}", found.sinograms);
        }
    }
}

#[test]
fn starved_rays_are_counted_and_get_little_weight() {
    let (scanner, rays) = (scanner(1e4), 2000);
    let mut sinograms = repeated([0.0; 3], rays);
    (0..rays).for_each(|ray| sinograms[rays + ray] = 14.0 * ray as f64 / rays as f64);
    let mut counts = scanner.simulate_counts(&sinograms, 3).unwrap();
    // Many photons, but all in one bin: no finite estimate explains that.
    (0..6).for_each(|bin| counts[bin * rays + 1] = if bin == 5 { 500.0 } else { 0.0 });
    let found = scanner.decompose(&counts, rays).unwrap();
    assert!(found.sinograms.iter().all(|value| value.is_finite()));
    assert!((rays / 2..rays * 2 / 3).contains(&found.starved), "{} rays are starved", found.starved);
    let variance = |ray: usize| found.covariance.values()[9 * ray + 4];
    assert!(variance(1) > 1e6 * variance(0) && variance(rays - 1) > 1e6 * variance(0));
    assert!(matches!(scanner.decompose(&[0.0; 6], 1), Err(Error::Unsupported(_))));
}

#[test]
fn a_wrong_model_shows_in_the_misfit() {
    let mut counts = scanner(1e6).simulate_counts(&repeated(RAY, 100), 4).unwrap();
    counts[400..500].iter_mut().for_each(|count| *count *= 1.2);
    assert!(scanner(1e6).decompose(&counts, 100).unwrap().misfit.unwrap() > 5.0);
}

#[test]
fn a_table_of_the_response_counts_from_one_kev() {
    // A photon of 3 keV is recorded at 1, 2 and 3 keV with the chances 0.1, 0.2 and 0.7.
    let response = Response::table(vec![1.0, 0.0, 0.1, 0.0, 1.0, 0.2, 0.0, 0.0, 0.7], 3).unwrap();
    let spectrum = Spectrum::new(vec![3.0], vec![10.0]).unwrap();
    let scanner = Scanner::new(&spectrum, &response, &[2.0, 3.0], &[Material::compton()]).unwrap();
    let means = scanner.mean_counts(&[0.0f32]).unwrap();
    assert_eq!(means, [2.0, 7.0]);
}

#[test]
fn bad_models_are_refused_by_name() {
    let spectrum = Spectrum::new(vec![40.0, 70.0, 100.0], vec![1e4; 3]).unwrap();
    let refusal = |thresholds: &[f64], materials: &[Material]| {
        Scanner::new(&spectrum, &Response::ideal(), thresholds, materials).unwrap_err().to_string()
    };
    assert!(refusal(&[30.0, 60.0], &[agent(), agent()]).contains("cannot tell the materials apart"));
    assert!(refusal(&[30.0], &[agent(), Material::compton()]).contains("number of materials"));
    assert!(refusal(&[60.0, 30.0], &[agent()]).contains("rising"));
    assert!(refusal(&[30.0, 110.0], &[agent()]).contains("gets photons"));
    let short = Material::table(vec![20.0, 80.0], vec![2.0, 1.0]).unwrap();
    assert!(refusal(&[30.0], &[short]).contains("within the table"));
    assert!(Spectrum::new(vec![40.0], vec![0.0]).is_err());
    assert!(scanner(1e4).decompose(&[-1.0; 6], 1).is_err());
}

#[test]
fn a_bad_covariance_names_its_ray() {
    let good = [2.0, 1.0, 1.0, 2.0];
    let cases = [
        ([1.0, 2.0, 2.0, 1.0], "positive definite"),
        ([1.0; 4], "positive definite"),
        ([0.0; 4], "positive definite"),
        ([-1.0, 0.0, 0.0, 1.0], "positive definite"),
        ([2.0, 1.0, 0.0, 2.0], "symmetric"),
        ([f64::NAN, 0.0, 0.0, 1.0], "finite"),
    ];
    for (bad, requirement) in cases {
        assert_eq!(Covariance::new(2, [good, good, bad, bad].concat()), Err(Error::Covariance { ray: 2, requirement }));
    }
    assert_eq!(Covariance::new(2, good.to_vec()).unwrap().diagonal().values(), [2.0, 0.0, 0.0, 2.0]);
}
