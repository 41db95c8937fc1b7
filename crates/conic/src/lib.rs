//! Writes a problem out for Clarabel, the interior-point solver that the algorithms are checked against.

use clarabel::algebra::CscMatrix;
use clarabel::solver::SupportedConeT::{self, ExponentialConeT, NonnegativeConeT, SecondOrderConeT, ZeroConeT};
use clarabel::solver::{DefaultSettings, DefaultSolver, IPSolver, SolverStatus};
use linop::{DenseMatrix, Identity, LinearOperator};

/// `<coefficients, variables> + constant`; missing coefficients are zero.
type Affine = (Vec<f64>, f64);

/// A sum of terms in `x`. Each term adds variables for its epigraph.
pub struct Model {
    len: usize,
    cost: Vec<f64>,
    curvature: Vec<f64>,
    rows: Vec<Affine>,
    cones: Vec<SupportedConeT<f64>>,
}

/// The rows of `A x - data`.
fn rows_of(operator: &dyn LinearOperator<f64>, data: &[f64]) -> Vec<Affine> {
    let matrix = DenseMatrix::from_operator(&operator);
    let rows = matrix.entries().chunks(operator.input_len()).enumerate();
    rows.map(|(i, row)| (row.to_vec(), -data.get(i).unwrap_or(&0.0))).collect()
}

impl Model {
    /// An empty sum in `len` unknowns.
    pub fn new(len: usize) -> Self {
        Self { len, cost: vec![0.0; len], curvature: vec![0.0; len], rows: Vec::new(), cones: Vec::new() }
    }

    fn variable(&mut self, cost: f64, curvature: f64) -> Affine {
        let unit = [vec![0.0; self.cost.len()], vec![1.0]].concat();
        self.cost.push(cost);
        self.curvature.push(curvature);
        (unit, 0.0)
    }

    fn constrain(&mut self, cone: SupportedConeT<f64>, rows: Vec<Affine>) {
        self.cones.push(cone);
        self.rows.extend(rows);
    }

    /// Adds `weight |A x - data|^2 / 2`.
    pub fn squares(mut self, weight: f64, operator: &dyn LinearOperator<f64>, data: &[f64]) -> Self {
        for (row, constant) in rows_of(operator, data) {
            let (mut tied, _) = self.variable(0.0, weight);
            tied[..row.len()].copy_from_slice(&row);
            self.constrain(ZeroConeT(1), vec![(tied, constant)]);
        }
        self
    }

    /// Adds `weight` times the sum of the lengths of the groups across the `planes` of `A x`.
    pub fn group_norms(self, weight: f64, operator: &dyn LinearOperator<f64>, planes: usize) -> Self {
        self.group_distances(weight, operator, &[], planes)
    }

    /// The same for `A x - data`.
    pub fn group_distances(
        mut self,
        weight: f64,
        operator: &dyn LinearOperator<f64>,
        data: &[f64],
        planes: usize,
    ) -> Self {
        let rows = rows_of(operator, data);
        let groups = rows.len() / planes;
        for group in 0..groups {
            let cone = [self.variable(weight, 0.0)].into_iter().chain(rows[group..].iter().step_by(groups).cloned());
            self.constrain(SecondOrderConeT(planes + 1), cone.collect());
        }
        self
    }

    /// Adds `sum (A x) - counts ln(A x)`, and `x >= 0`.
    pub fn poisson(self, operator: &dyn LinearOperator<f64>, counts: &[f64]) -> Self {
        self.poisson_with_background(operator, counts, &[])
    }

    /// The same with the mean `A x + background`.
    pub fn poisson_with_background(
        mut self,
        operator: &dyn LinearOperator<f64>,
        counts: &[f64],
        background: &[f64],
    ) -> Self {
        let negated: Vec<f64> = background.iter().map(|b| -b).collect();
        for (mean, count) in rows_of(operator, &negated).into_iter().zip(counts) {
            self.cost.iter_mut().zip(&mean.0).for_each(|(cost, entry)| *cost += entry);
            if *count > 0.0 {
                let logarithm = self.variable(-count, 0.0);
                self.constrain(ExponentialConeT(), vec![logarithm, (Vec::new(), 1.0), mean]);
            }
        }
        self.non_negative(operator.input_len())
    }

    /// Requires that the first `len` entries are not negative.
    pub fn non_negative(mut self, len: usize) -> Self {
        self.constrain(NonnegativeConeT(len), rows_of(&Identity::new(len), &[]));
        self
    }

    /// Requires `A x = data`.
    pub fn equal(mut self, operator: &dyn LinearOperator<f64>, data: &[f64]) -> Self {
        self.constrain(ZeroConeT(data.len()), rows_of(operator, data));
        self
    }

    /// Solves the problem, and panics if Clarabel cannot.
    pub fn minimiser(self) -> Vec<f64> {
        self.solve().0
    }

    /// The minimiser and the minimum.
    pub fn solve(self) -> (Vec<f64>, f64) {
        let columns = 0..self.cost.len();
        let diagonal = |i| columns.clone().map(|j| if i == j { self.curvature[i] } else { 0.0 }).collect();
        let p: Vec<Vec<f64>> = columns.clone().map(diagonal).collect();
        let negated = |(row, _): &Affine| columns.clone().map(|j| -row.get(j).unwrap_or(&0.0)).collect();
        let a: Vec<Vec<f64>> = self.rows.iter().map(negated).collect();
        let b: Vec<_> = self.rows.iter().map(|row| row.1).collect();
        let (tol_gap_abs, tol_gap_rel) = (1e-11, 1e-11);
        let settings = DefaultSettings { verbose: false, tol_gap_abs, tol_gap_rel, ..DefaultSettings::default() };
        let (p, a) = (CscMatrix::from(&p), CscMatrix::from(&a));
        let mut solver = DefaultSolver::new(&p, &self.cost, &a, &b, &self.cones, settings).unwrap();
        solver.solve();
        assert!(matches!(solver.solution.status, SolverStatus::Solved | SolverStatus::AlmostSolved));
        (solver.solution.x[..self.len].to_vec(), solver.solution.obj_val)
    }
}
