//! Measures how good the automatic `alpha` is, and how near the minimiser a run stops.
//!
//! `cargo run --release -p imaging --example study -- alpha|stopping [side]`

#[path = "../tests/all/measures.rs"]
mod measures;
#[path = "../tests/all/simulation.rs"]
mod simulation;

use imaging::{Noise, Regularizer};
use measures::{excess_error, stopping_error, typical};
use simulation::{Damage, Phantom, degrade};

const NOISES: [Noise; 3] = [Noise::Gaussian, Noise::Poisson, Noise::Impulse];

fn median_and_worst(mut values: Vec<f64>) -> [f64; 2] {
    values.sort_by(f64::total_cmp);
    [values[values.len() / 2], values[values.len() - 1]]
}

fn alpha(side: usize) {
    println!("| problem | noise | median | worst |");
    let tv = [Damage::None, Damage::Blur, Damage::Holes]
        .into_iter()
        .flat_map(|damage| NOISES.map(|noise| (damage, noise, Regularizer::Tv)));
    let others = [Regularizer::Anisotropic, Regularizer::Huber { knee: 0.01 }, Regularizer::TGV, Regularizer::WAVELET];
    for (damage, noise, regularizer) in tv.chain(others.map(|other| (Damage::None, Noise::Gaussian, other))) {
        let levels = match noise {
            Noise::Gaussian => [0.01, 0.05, 0.2],
            Noise::Poisson => [0.03, 0.1, 0.4],
            _ => [0.05, 0.2, 0.4],
        };
        let excesses = Phantom::ALL.iter().flat_map(|phantom| {
            let truth = phantom.image(side);
            levels.map(|level| {
                excess_error(&degrade(&truth, damage, noise, level, 1.0).with_regularizer(regularizer), &truth)
            })
        });
        let [median, worst] = median_and_worst(excesses.collect()).map(|excess| 100.0 * excess);
        println!("| {damage:?}, {regularizer:?} | {noise:?} | {median:.0}% | {worst:.0}% |");
    }
}

fn stopping(side: usize) {
    println!("| problem | noise | iterations: median | most | distance: median | worst |");
    let tv = [Damage::None, Damage::Blur, Damage::Shake, Damage::Holes].map(|damage| (damage, Regularizer::Tv));
    let others = [Regularizer::Anisotropic, Regularizer::Huber { knee: 0.01 }, Regularizer::TGV, Regularizer::WAVELET];
    for (damage, regularizer) in tv.into_iter().chain(others.map(|other| (Damage::None, other))) {
        for noise in NOISES.into_iter().take(if regularizer == Regularizer::Tv { 3 } else { 1 }) {
            let (level, alpha) = typical(damage, noise);
            let runs = Phantom::ALL.iter().flat_map(|&phantom| {
                let case =
                    |factor| stopping_error(phantom, side, (damage, noise, regularizer), level, factor * alpha, &[1.0]);
                [0.1, 1.0, 10.0, 100.0].map(case)
            });
            let (iterations, distances) =
                runs.map(|(iterations, distance)| (iterations as f64, 100.0 * distance)).unzip();
            let ([usual, most], [median, worst]) = (median_and_worst(iterations), median_and_worst(distances));
            println!("| {damage:?}, {regularizer:?} | {noise:?} | {usual} | {most} | {median:.2}% | {worst:.2}% |");
        }
    }
}

fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let side = arguments.get(1).map_or(Ok(64), |side| side.parse());
    match (arguments.first().map(String::as_str), side) {
        (Some("alpha"), Ok(side @ 16..)) => alpha(side),
        (Some("stopping"), Ok(side @ 16..)) => stopping(side),
        _ => eprintln!("give `alpha` or `stopping`, and perhaps the side of the images, 16 or more"),
    }
}
