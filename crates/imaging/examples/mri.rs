//! Undersampled MRI: `min |S F u - k|^2 / 2 + alpha TV(u)` over `u >= 0`, where `S F` samples the Fourier transform
//! of a real image along 20 radial spokes. Writes `mri.png`.

mod picture;

use std::sync::Arc;

use fourier::{Complex, Fft, plan_fft};
use imaging::splitting::prox_core::WeightedSquares;
use imaging::splitting::{Iteration, LinearOperator};
use imaging::{Grid, Regularizer};
use picture::simulation::{Phantom, normal};

const SIDE: usize = 192;
const SPOKES: usize = 20;

/// The real and imaginary parts of the unitary Fourier transform at the `sampled` frequencies.
struct Scanner {
    sampled: Vec<usize>,
    plans: [Arc<dyn Fft<f32>>; 2],
}

fn transform(fft: &dyn Fft<f32>, mut values: Vec<Complex<f32>>) -> Vec<Complex<f32>> {
    for _axis in 0..2 {
        fft.process(&mut values);
        values = (0..SIDE * SIDE).map(|i| values[i % SIDE * SIDE + i / SIDE] / (SIDE as f32).sqrt()).collect();
    }
    values
}

impl LinearOperator<f32> for Scanner {
    fn input_len(&self) -> usize {
        SIDE * SIDE
    }
    fn output_len(&self) -> usize {
        2 * self.sampled.len()
    }
    fn apply(&self, image: &[f32], samples: &mut [f32]) {
        let spectrum = transform(&*self.plans[0], image.iter().map(Complex::from).collect());
        samples
            .as_chunks_mut()
            .0
            .iter_mut()
            .zip(&self.sampled)
            .for_each(|(parts, &k)| *parts = [spectrum[k].re, spectrum[k].im]);
    }
    fn add_adjoint(&self, samples: &[f32], image: &mut [f32]) {
        let mut spectrum = vec![Complex::ZERO; SIDE * SIDE];
        samples.as_chunks().0.iter().zip(&self.sampled).for_each(|(&[re, im], &k)| spectrum[k] = Complex::new(re, im));
        image.iter_mut().zip(transform(&*self.plans[1], spectrum)).for_each(|(u, z)| *u += z.re);
    }
    fn norm_bound(&self) -> Option<f64> {
        Some(1.0)
    }
}

fn on_a_spoke(k: &usize) -> bool {
    let [y, x] = [k / SIDE, k % SIDE].map(|index| ((index + SIDE / 2) % SIDE) as f32 - (SIDE / 2) as f32);
    let angles = (0..SPOKES).map(|spoke| std::f32::consts::PI * spoke as f32 / SPOKES as f32);
    angles.map(f32::sin_cos).any(|(sin, cos)| (x * sin - y * cos).abs() < 0.5)
}

fn main() -> picture::Result {
    let (truth, mut random) = (Phantom::Shapes.image(SIDE), fastrand::Rng::with_seed(1));
    let scanner = Scanner { sampled: (0..SIDE * SIDE).filter(on_a_spoke).collect(), plans: plan_fft(SIDE) };
    let samples: Vec<f32> = scanner.try_apply(&truth)?.iter().map(|k| k + 0.01 * normal(&mut random) as f32).collect();
    let zero_filled = scanner.try_adjoint(&samples)?;
    println!("{}% of the frequencies", 100 * scanner.sampled.len() / truth.len());

    let (grid, misfit) = (Grid::new(&[SIDE; 2])?, WeightedSquares::new(samples)?);
    let mut solver = Regularizer::Tv.solver(&grid, 0.002, scanner, misfit, true, zero_filled.clone())?;
    println!("{:?}", solver.run(&solver.stop(0.005)).status);
    picture::write("mri.png", [("truth", &truth), ("zero-filled", &zero_filled), ("TV", solver.solution())])
}
