//! The methods of the PET study against an interior-point solver and plain loops.

use conic::Model;
use imaging::{Gradient, Grid};
use linop::{DenseMatrix, vector};
use tomo::Method::*;
use tomo::*;

use crate::{noise, square_scan, with_threads};

const SIDE: usize = 8;
const PIXELS: usize = SIDE * SIDE;

/// A scan with attenuation, a dead ray and background.
struct Scan {
    geometry: Geometry,
    counts: Vec<f64>,
    factors: Vec<f64>,
    background: Vec<f64>,
}

impl Scan {
    fn new() -> Self {
        let geometry = square_scan(SIDE, 12);
        let mut counts: Vec<f64> = Phantom::emission().events(&geometry, 3000, 2).unwrap();
        let mut factors: Vec<f64> = noise(counts.len(), 1).iter().map(|r| 0.5 + 0.5 * r).collect();
        factors[40] = 0.0;
        vector::update(&mut counts, [&factors], |f, [c]| (c * f).round() + 1.0);
        Self { geometry, background: vec![1.5; counts.len()], counts, factors }
    }

    /// The model with lengths, counts and factors in other units.
    fn model<T: Real>(&self, [length, count, factor]: [f64; 3]) -> Pet<T> {
        let times = |values: &[f64], unit: f64| values.iter().map(|value| T::of(unit * value)).collect();
        let system = System::new(&self.geometry.clone().with_bin_size(0.25 * length)).unwrap();
        let pet = Pet::new(&system, times(&self.counts, count)).unwrap();
        pet.with_factors(times(&self.factors, factor)).unwrap().with_background(times(&self.background, count)).unwrap()
    }

    /// The rows of `factors K`.
    fn rows(&self) -> Vec<Vec<f64>> {
        let k = DenseMatrix::from_operator(&System::<f64>::new(&self.geometry).unwrap().operator());
        k.entries().chunks(PIXELS).zip(&self.factors).map(|(row, c)| row.iter().map(|k| c * k).collect()).collect()
    }

    fn minimiser(&self, alpha: f64) -> Vec<f64> {
        let k = DenseMatrix::new(self.counts.len(), PIXELS, self.rows().concat()).unwrap();
        let gradient = Gradient::new(&Grid::new(&[SIDE, SIDE]).unwrap());
        let model = Model::new(PIXELS).poisson_with_background(&k, &self.counts, &self.background);
        model.group_norms(alpha, &gradient, 2).minimiser()
    }
}

fn regularised() -> impl Iterator<Item = Tuning> {
    let variants = [
        Tuning::new(CpE).sigma(0.2),
        Tuning::new(CpSi).sigma(0.2).delta(0.1).falling(),
        Tuning::new(FbEmTvNes83).eta(0.5),
        Tuning::new(PidSplit).gamma(0.3),
        Tuning::new(PidSplit).gamma(10.0).adaptive(),
        Tuning::new(PidSplit).inner_steps(1),
        Tuning::new(Spdhg).sigma(1.0).subsets(6),
    ];
    Method::ALL.iter().copied().filter(|method| method.uses_alpha()).map(Tuning::new).chain(variants)
}

#[test]
fn every_method_stops_within_its_tolerance_of_the_minimiser() {
    let scan = Scan::new();
    for alpha in [0.02, 0.2] {
        let (minimiser, pet) = (scan.minimiser(alpha), scan.model::<f64>([1.0; 3]));
        for (tuning, tolerance) in regularised().flat_map(|tuning| [(tuning, 0.01), (tuning, 0.001)]) {
            let mut solver = pet.solver_by(tuning, alpha).unwrap();
            let outcome = with_threads(1, || solver.run(&Stop::after(20_000).distance(tolerance)));
            let error = vector::relative_distance(solver.solution(), &minimiser);
            assert!(
                outcome.status == Status::Converged && error < tolerance,
                "{tuning:?} {alpha}: {outcome:?} {error}"
            );
            assert!(solver.solution().iter().all(|&u| u >= 0.0) && solver.objective().is_finite(), "{tuning:?}");
        }
    }
}

#[test]
fn the_iterates_do_not_depend_on_the_units() {
    let scan = Scan::new();
    for &method in Method::ALL {
        let [plain, other] = [[1.0; 3], [128.0, 1e6, 1e-3]].map(|units @ [length, count, factor]| {
            let mut solver = scan.model::<f32>(units).solver_by(method, 0.1 * length * factor).unwrap();
            let _ = solver.run(&Stop::after(12));
            solver.solution().iter().map(|&u| f64::from(u) * length * factor / count).collect::<Vec<_>>()
        });
        assert!(vector::relative_distance(&other, &plain) < 2e-3, "{method:?}");
    }
}

#[test]
fn methods_that_miss_the_minimiser_never_say_converged() {
    let pet = Scan::new().model::<f64>([1.0; 3]);
    let stalling = [FbEmTv, FbEmTvNes83, CpSi, PrecondCpSi].map(|method| Tuning::new(method).delta(0.5));
    for tuning in stalling.into_iter().chain([Mlem, Osem].map(Tuning::new)) {
        let stop = Stop::after(300).distance(0.5).residual(0.5);
        assert_eq!(pet.solver_by(tuning, 0.1).unwrap().run(&stop).status, Status::IterationLimit, "{tuning:?}");
    }
}

#[test]
fn mlem_and_osem_take_the_textbook_steps() {
    let (scan, rays) = (Scan::new(), 12 * 9);
    let (rows, pet) = (scan.rows(), scan.model::<f64>([1.0; 3]));
    let em = |u: &[f64], rays: &[usize]| -> Vec<f64> {
        let ratio = |i: usize| scan.counts[i] / (vector::dot(&rows[i], u) + scan.background[i]);
        let back = |j: usize, value: &dyn Fn(usize) -> f64| rays.iter().map(|&i| rows[i][j] * value(i)).sum::<f64>();
        (0..PIXELS).map(|j| u[j] * back(j, &ratio) / back(j, &|_| 1.0)).collect()
    };
    let all: Vec<_> = (0..rays).collect();
    let (even, odd): (Vec<_>, Vec<_>) = all.iter().partition(|&ray| ray / 9 % 2 == 0);
    let (mut mlem, mut osem) =
        (pet.solver_by(Mlem, 5.0).unwrap(), pet.solver_by(Tuning::new(Osem).subsets(2), 5.0).unwrap());
    for _ in 0..5 {
        let (u, v) = (mlem.solution().to_vec(), osem.solution().to_vec());
        mlem.step();
        osem.step();
        assert!(vector::relative_distance(mlem.solution(), &em(&u, &all)) < 1e-9);
        let orders = [em(&em(&v, &even), &odd), em(&em(&v, &odd), &even)];
        assert!(orders.iter().any(|next| vector::relative_distance(osem.solution(), next) < 1e-9));
    }
}

#[test]
fn an_empty_row_and_column_or_no_counts_do_no_harm() {
    let matrix = sprs::CsMat::new((2, 2), vec![0, 1, 1], vec![0], vec![1.0f32]);
    let system = System::from_matrix(matrix, &[1, 2], 2).unwrap();
    let tunings = Method::ALL.iter().copied().map(Tuning::new).chain([Osem, Spdhg].map(|m| Tuning::new(m).subsets(2)));
    for (tuning, count) in tunings.flat_map(|tuning| [(tuning, 2.0), (tuning, 0.0)]) {
        let mut solver = Pet::new(&system, vec![count, 0.0]).unwrap().solver_by(tuning, 0.0).unwrap();
        assert_eq!(solver.run(&Stop::after(500)).status, Status::IterationLimit, "{tuning:?}");
        assert!((solver.solution()[0] - count).abs() < 1e-3, "{tuning:?}: {:?}", solver.solution());
    }
}

#[test]
fn a_step_costs_what_the_paper_counts() {
    let pet = Scan::new().model::<f32>([1.0; 3]);
    let single = [FbEmTv, FbEmTvNes83, CpE, PrecondCpE, CpSi, PrecondCpSi, ProximalAdmm, Mlem, Osem].map(Tuning::new);
    let pid_split = [(Tuning::new(PidSplit), 2.0), (Tuning::new(PidSplit).inner_steps(1), 1.0)];
    for (tuning, pairs) in single.map(|tuning| (tuning, 1.0)).into_iter().chain(pid_split) {
        let mut solver = pet.solver_by(tuning, 0.1).unwrap();
        let setup = solver.projections();
        let _ = solver.run(&Stop::after(10));
        assert_eq!(solver.projections() - setup, 10.0 * pairs, "{tuning:?}");
    }
}

#[test]
fn wrong_parameters_are_named() {
    let pet = Scan::new().model::<f32>([1.0; 3]);
    for (tuning, word) in [
        (Tuning::new(Mlem).sigma(1.0), "MLEM has no sigma"),
        (Tuning::new(CpE).sigma(f64::NAN), "sigma"),
        (Tuning::new(CpSi).delta(0.0), "delta"),
        (Tuning::new(FbEmTv).eta(1.5), "eta"),
        (Tuning::new(PidSplit).inner_steps(0), "inner steps"),
        (Tuning::new(Osem).subsets(13), "subsets"),
        (Tuning::new(CpE).units(0.0, 1.0), "unit of length"),
    ] {
        let error = pet.solver_by(tuning, 0.1).err().unwrap().to_string();
        assert!(error.contains(word), "{error}");
    }
}
