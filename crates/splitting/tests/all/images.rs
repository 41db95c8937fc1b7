//! Small imaging problems, in any units.

use splitting::linop::{Stack, vector};
use splitting::prox_core::{KullbackLeibler, L21Norm, NonNegative, SeparableSum, WeightedSquares, Zero};
use splitting::{Iteration, LinearOperator, Pdhg, PdhgOptions, Prox};

/// Forward differences of a square image: the plane along the rows, then the plane along the columns.
pub struct Gradient(pub usize);

impl Gradient {
    fn for_each_edge(&self, mut visit: impl FnMut(usize, usize, usize)) {
        let side = self.0;
        for row in 0..side {
            (row * side..(row + 1) * side - 1).for_each(|i| visit(i, i, i + 1));
        }
        (0..side * (side - 1)).for_each(|i| visit(side * side + i, i, i + side));
    }
}

impl LinearOperator<f64> for Gradient {
    fn input_len(&self) -> usize {
        self.0 * self.0
    }
    fn output_len(&self) -> usize {
        2 * self.0 * self.0
    }
    fn apply(&self, x: &[f64], y: &mut [f64]) {
        y.fill(0.0);
        self.for_each_edge(|edge, from, to| y[edge] = x[to] - x[from]);
    }
    fn add_adjoint(&self, y: &[f64], x: &mut [f64]) {
        self.for_each_edge(|edge, from, to| (x[from], x[to]) = (x[from] - y[edge], x[to] + y[edge]));
    }
    fn norm_bound(&self) -> Option<f64> {
        Some(8f64.sqrt())
    }
}

/// The mean over 5 x 5 pixels of a square image that is zero outside.
pub struct Blur(pub usize);

impl LinearOperator<f64> for Blur {
    fn input_len(&self) -> usize {
        self.0 * self.0
    }
    fn output_len(&self) -> usize {
        self.0 * self.0
    }
    fn apply(&self, x: &[f64], y: &mut [f64]) {
        self.adjoint(x, y);
    }
    fn add_adjoint(&self, y: &[f64], x: &mut [f64]) {
        let side = self.0;
        let near = |i: usize| i.saturating_sub(2)..(i + 3).min(side);
        let mut sums = vec![0.0; side];
        for row in 0..side {
            sums.fill(0.0);
            near(row).for_each(|other| vector::axpy(&mut sums, 0.04, &y[other * side..][..side]));
            (0..side).for_each(|column| x[row * side + column] += sums[near(column)].iter().sum::<f64>());
        }
    }
    fn norm_bound(&self) -> Option<f64> {
        Some(1.0)
    }
}

/// A disc and a square on a ramp.
pub fn phantom(side: usize) -> Vec<f64> {
    let pixel = |i: usize| {
        let (u, v) = ((i / side) as f64 / side as f64, (i % side) as f64 / side as f64);
        let (disc, square) = ((u - 0.35).hypot(v - 0.4) < 0.22, (u - 0.75).abs().max((v - 0.7).abs()) < 0.12);
        0.1 + 0.2 * v + if disc { 0.6 } else { 0.0 } + if square { 0.35 } else { 0.0 }
    };
    (0..side * side).map(pixel).collect()
}

/// Adds seeded noise whose standard deviation is `deviation(value)`.
pub fn noisy(clean: &[f64], deviation: impl Fn(f64) -> f64) -> Vec<f64> {
    let mut random = fastrand::Rng::with_seed(7);
    clean.iter().map(|&value| value + deviation(value) * ((0..12).map(|_| random.f64()).sum::<f64>() - 6.0)).collect()
}

#[derive(Debug, Clone, Copy)]
pub enum Task {
    Denoise,
    Deblur,
    Poisson,
}

/// `min g(x) + h(A x)` with total variation in `h`.
pub struct Problem {
    pub g: Box<dyn Prox<f64>>,
    pub h: Box<dyn Prox<f64>>,
    pub operator: Box<dyn LinearOperator<f64>>,
    pub start: Vec<f64>,
}

pub type Solver<'a> = Pdhg<f64, &'a dyn Prox<f64>, &'a dyn Prox<f64>, &'a dyn LinearOperator<f64>>;

impl Problem {
    /// The image is multiplied by `unit`, and the weight of a Gaussian data term by `weight`.
    pub fn new(task: Task, side: usize, alpha: f64, unit: f64, weight: f64) -> Self {
        let len = side * side;
        let scaled = |image: Vec<f64>| image.iter().map(|value| unit * value).collect::<Vec<_>>();
        let squares = |data: &[f64]| WeightedSquares::weighted(data.to_vec(), vec![weight; len]).unwrap();
        let tv = |alpha: f64| L21Norm::new(alpha, 2).unwrap();
        let blurred = Blur(side).try_apply(&phantom(side)).unwrap();
        let operator = Box::new(Stack::new(Blur(side), Gradient(side)).unwrap());
        match task {
            Task::Denoise => {
                let start = scaled(noisy(&phantom(side), |_| 0.1));
                let h = Box::new(tv(alpha * unit * weight));
                Self { g: Box::new(squares(&start)), h, operator: Box::new(Gradient(side)), start }
            }
            Task::Deblur => {
                let start = scaled(noisy(&blurred, |_| 0.01));
                let h = SeparableSum::new(squares(&start), len, tv(alpha * unit * weight), 2 * len).unwrap();
                Self { g: Box::new(Zero), h: Box::new(h), operator, start }
            }
            Task::Poisson => {
                let means: Vec<_> = blurred.iter().map(|value| 100.0 * value).collect();
                let counts = scaled(noisy(&means, f64::sqrt).iter().map(|count| count.round().max(0.0)).collect());
                let start = vec![counts.iter().sum::<f64>() / len as f64; len];
                let h = SeparableSum::new(KullbackLeibler::new(counts).unwrap(), len, tv(alpha), 2 * len).unwrap();
                Self { g: Box::new(NonNegative), h: Box::new(h), operator, start }
            }
        }
    }

    pub fn pdhg(&self, options: PdhgOptions<f64>) -> Solver<'_> {
        Pdhg::with_options(&*self.g, &*self.h, &*self.operator, self.start.clone(), options).unwrap()
    }

    pub fn minimiser(&self, iterations: usize) -> Vec<f64> {
        let mut solver = self.pdhg(PdhgOptions::default());
        (0..iterations).for_each(|_| _ = solver.step());
        solver.solution().to_vec()
    }
}

/// The steps that bring the relative distance to `minimiser` below `error`, or `limit`.
pub fn steps_to(solver: &mut dyn Iteration<Scalar = f64>, minimiser: &[f64], error: f64, limit: usize) -> usize {
    let arrived = |_: &usize| {
        solver.step();
        vector::relative_distance(solver.solution(), minimiser) <= error
    };
    (1..limit).find(arrived).unwrap_or(limit)
}
