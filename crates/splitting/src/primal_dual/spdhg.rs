use std::ops::Range;

use fixedpoint::Iteration;
use linop::{LinearOperator, Real, vector, with_scratch};
use prox_core::Step;

use crate::balance::{Balance, Reduction, natural_step, travel, usable};
use crate::error::{check_vector, or_zeros, parameter, positive};
use crate::passes::{replace, step_from};
use crate::scaled::{Scaled, absolute_sums, reciprocals, scalar, squared_norm};
use crate::sweep::{residual, square, sweep};
use crate::{Backward, Error};

/// The step condition is strict.
const SAFETY: f64 = 0.99;
/// Limits the draws in one pass.
const LEAST_PROBABILITY: f64 = 1e-7;

/// The settings of [`Spdhg`]. The default draws blocks uniformly from the seed 0 and balances scalar steps.
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct SpdhgOptions<T> {
    seed: u64,
    frequencies: Option<Vec<f64>>,
    norms: Option<Vec<f64>>,
    preconditioned: bool,
    gamma: Option<f64>,
    dual_start: Option<Vec<T>>,
}

impl<T> SpdhgOptions<T> {
    /// Seeds the draws. Equal seeds give equal iterates.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Draws each block in proportion to its positive frequency. A regulariser beside `n` subsets of the data
    /// usually gets `n`, and each subset 1.
    pub fn frequencies(self, frequencies: Vec<f64>) -> Self {
        Self { frequencies: Some(frequencies), ..self }
    }

    /// Takes each `|A_i|`, or an upper bound, on trust, so that no power iteration runs for scalar steps.
    pub fn norms(self, norms: Vec<f64>) -> Self {
        Self { norms: Some(norms), ..self }
    }

    /// Uses diagonal steps from the absolute row and column sums of each block in place of the norms.
    pub fn preconditioned(self) -> Self {
        Self { preconditioned: true, ..self }
    }

    /// Fixes the balance: the factor on the dual steps, by which the primal step is divided.
    pub fn gamma(self, gamma: f64) -> Self {
        Self { gamma: Some(gamma), ..self }
    }

    /// Starts the dual variables, laid end to end, here and not at zero.
    pub fn dual_start(self, p: Vec<T>) -> Self {
        Self { dual_start: Some(p), ..self }
    }
}

#[derive(Debug, Clone)]
struct Block<T, H, A> {
    h: H,
    operator: A,
    rows: Range<usize>,
    probability: f64,
    /// The probability of this block and of all before it.
    cumulative: f64,
    sigma: Scaled<T>,
    /// The squares of the block's latest move and of its dual variable.
    squares: Option<[f64; 2]>,
}

/// Stochastic PDHG, of Chambolle, Ehrhardt, Richtarik and Schoenlieb, for `min g(x) + sum_i h_i(A_i x)`.
///
/// ```text
/// draw i with probability q_i
/// p_i' <- prox_{sigma_i h_i*}(p_i + sigma_i A_i x)
/// d    <- A_i^T (p_i' - p_i),    z <- z + d
/// x    <- prox_{tau g}(x - tau (z + d / q_i))
/// ```
///
/// It converges almost surely if `tau sigma_i |A_i|^2 < q_i` for all `i`. The steps are `sigma_i = 0.99 gamma / |A_i|`
/// and `tau = 0.99 min_i q_i / (gamma |A_i|)`, and `gamma` balances itself as in [`Pdhg`](crate::Pdhg).
///
/// One `step` is one pass: as many draws as it takes to expect the rarest block once. A draw applies one `A_i` and
/// its transpose. The residual is the move of `x` in the pass and the latest move of each block, relative to
/// `(x, p)`; it is infinite until every block has been drawn.
///
/// ```
/// # use splitting::{linop::DenseMatrix, prox_core::*, *};
/// let equation = |row, value| -> Result<_, splitting::Error> {
///     Ok((WeightedSquares::new(vec![value])?, DenseMatrix::new(1, 2, row)?))
/// };
/// let blocks = vec![equation(vec![1.0, 1.0], 3.0)?, equation(vec![1.0, -1.0], 1.0)?];
/// let mut solver = Spdhg::new(NonNegative, blocks, vec![0.0; 2])?;
/// assert_eq!(solver.run(&Stop::after(1000).residual(1e-9)).status, Status::Converged);
/// assert!(linop::vector::distance(solver.solution(), &[2.0, 1.0]) < 1e-6);
/// # Ok::<(), splitting::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Spdhg<T, G, H, A> {
    g: G,
    blocks: Vec<Block<T, H, A>>,
    x: Vec<T>,
    previous: Vec<T>,
    p: Vec<T>,
    /// `sum A_i^T p_i`.
    z: Vec<T>,
    tau: Scaled<T>,
    gamma: f64,
    draws: usize,
    random: fastrand::Rng,
    balance: Option<Balance<T>>,
}

/// One positive number for each block.
fn per_block(name: &'static str, count: usize, values: &[f64]) -> Result<(), Error> {
    linop::Error::check_len(name, count, values.len())?;
    Ok(prox_core::Error::check_positive_entries(name, values)?)
}

impl<T: Real, G: Backward<T>, H: Backward<T>, A: LinearOperator<T>> Spdhg<T, G, H, A> {
    /// Starts at `start` with the blocks `(h_i, A_i)`. Box blocks of different types as `dyn Prox` and
    /// `dyn LinearOperator`.
    pub fn new(g: G, blocks: Vec<(H, A)>, start: Vec<T>) -> Result<Self, Error> {
        Self::with_options(g, blocks, start, SpdhgOptions::default())
    }

    /// Starts at `start` as `options` say.
    pub fn with_options(mut g: G, terms: Vec<(H, A)>, start: Vec<T>, options: SpdhgOptions<T>) -> Result<Self, Error> {
        let (count, len) = (prox_core::Error::check_count("the number of blocks", terms.len())?, start.len());
        check_vector("the start", len, &start)?;
        g.prepare(len)?;
        let frequencies = options.frequencies.unwrap_or_else(|| vec![1.0; count]);
        per_block("the list of frequencies", count, &frequencies)?;
        options.norms.as_deref().map(|norms| per_block("the list of norms", count, norms)).transpose()?;
        let (total, local) = (frequencies.iter().sum::<f64>(), Reduction::default());

        let mut blocks: Vec<Block<T, H, A>> = Vec::with_capacity(count);
        // The greatest of `|A_i| / q_i`, or of the column sums over `q_i`.
        let mut loads = vec![T::ZERO; if options.preconditioned { len } else { 1 }];
        for (i, (mut h, operator)) in terms.into_iter().enumerate() {
            linop::Error::check_len("the input of a block's operator", len, operator.input_len())?;
            h.prepare(operator.output_len())?;
            let probability = frequencies[i] / total;
            parameter("the probability of a block", "at least 1e-7", probability, probability >= LEAST_PROBABILITY)?;
            let (load, sigma) = if options.preconditioned {
                let (columns, rows) = absolute_sums(&operator)?;
                (columns, Scaled::new(Some(reciprocals(rows)), &h.function(), &local)?)
            } else {
                let estimate = || squared_norm(scalar(1.0), &operator).map(f64::sqrt);
                let norm = options.norms.as_ref().map_or_else(estimate, |norms| Ok(norms[i]))?;
                (vec![T::of(norm)], Scaled::uniform(1.0 / norm)?)
            };
            vector::update(&mut loads, [&load], |most, [load]| most.at_least(load / T::of(probability)));
            let (first_row, before) = blocks.last().map_or((0, 0.0), |last| (last.rows.end, last.cumulative));
            let (rows, cumulative) = (first_row..first_row + operator.output_len(), before + probability);
            blocks.push(Block { h, operator, rows, probability, cumulative, sigma, squares: None });
        }
        let tau = match reciprocals(loads) {
            diagonal if options.preconditioned => Scaled::new(Some(diagonal), &g.function(), &local)?,
            single => Scaled::uniform(single[0].as_f64())?,
        };

        let mut z = vec![T::ZERO; len];
        let warm = options.dual_start.is_some();
        let p = or_zeros("the dual start", blocks[count - 1].rows.end, options.dual_start)?;
        if warm {
            blocks.iter().for_each(|block| block.operator.add_adjoint(&p[block.rows.clone()], &mut z));
        }
        let gamma = positive::<T>("gamma", options.gamma.unwrap_or_else(|| natural_balance(&blocks, &start)))?;
        let draws = blocks.iter().map(|block| (1.0 / block.probability).round() as usize).max().unwrap_or(1);
        let (random, previous) = (fastrand::Rng::with_seed(options.seed), start.clone());
        let balance = options.gamma.is_none().then(|| Balance::new(&start, &p, 1));
        let mut solver = Self { g, blocks, x: start, previous, p, z, tau, gamma, draws, random, balance };
        solver.set_gamma(gamma);
        Ok(solver)
    }

    /// The dual variables, end to end.
    pub fn dual(&self) -> &[T] {
        &self.p
    }

    /// The current balance `gamma`.
    pub fn gamma(&self) -> f64 {
        self.gamma
    }

    fn set_gamma(&mut self, gamma: f64) {
        (self.gamma, self.tau.factor) = (gamma, SAFETY / gamma);
        self.blocks.iter_mut().for_each(|block| block.sigma.factor = SAFETY * gamma);
    }

    fn draw(&mut self) {
        let chance = self.random.f64();
        let i = self.blocks.partition_point(|block| block.cumulative <= chance).min(self.blocks.len() - 1);
        let Block { h, operator, rows, probability, sigma, squares, .. } = &mut self.blocks[i];
        let (x, z, p) = (&mut self.x, &mut self.z, &mut self.p[rows.clone()]);
        with_scratch(x.len(), |change| {
            with_scratch(p.len(), |next| {
                operator.apply(x, next);
                step_from(p, 1.0, sigma.view(), next);
                h.conjugate_backward(next, sigma.view());
                *squares = Some(keep_change(p, next));
                operator.adjoint(next, change);
            });
            descend(x, z, change, self.tau.view(), T::of(1.0 / *probability));
        });
        self.g.backward(x, self.tau.view());
    }

    fn rebalance(&mut self) {
        let Some(balance) = &mut self.balance else { return };
        if !balance.due() {
            return;
        }
        let primal = travel(&mut balance.primal, &self.x, self.tau.view());
        let dual = self.blocks.iter().fold([0.0; 2], |sums, Block { rows, sigma, probability, .. }| {
            let part =
                travel(&mut balance.dual[rows.clone()], &self.p[rows.clone()], sigma.view().scaled(*probability));
            [sums[0] + part[0], sums[1] + part[1]]
        });
        let gamma = self.gamma / balance.factor(primal, dual);
        if usable::<T>(gamma) {
            self.set_gamma(gamma);
        }
    }
}

/// Moves `p` to `next`, and leaves the move in `next`. Returns the squares of the move and of `p`.
fn keep_change<T: Real>(p: &mut [T], next: &mut [T]) -> [f64; 2] {
    sweep([p, next], [], |[p, next], []| ([next, next - p], [square(next - p), square(next)]))
}

/// Adds `change` to `z`, and steps against `z + boost change`.
fn descend<T: Real>(x: &mut [T], z: &mut [T], change: &[T], tau: Step<'_, T>, boost: T) {
    vector::axpy(z, T::ONE, change);
    tau.update(x, [z, change], |x, tau, [z, change]| x - tau * (z + boost * change));
}

/// The geometric mean of the balances that the proxes of the blocks suggest, or 1 if none does.
fn natural_balance<T: Real, H: Backward<T>, A: LinearOperator<T>>(blocks: &[Block<T, H, A>], start: &[T]) -> f64 {
    let suggestion = |block: &Block<T, H, A>| {
        let h = block.h.exact()?;
        with_scratch(block.rows.len(), |image| {
            block.operator.apply(start, image);
            natural_step(h, image, block.sigma.shape().reciprocal(), &Reduction::default())
        })
    };
    let logarithms: Vec<_> = blocks.iter().filter_map(suggestion).map(|step| -step.ln()).collect();
    vector::ratio(logarithms.iter().sum(), logarithms.len() as f64).exp()
}

impl<T: Real, G: Backward<T>, H: Backward<T>, A: LinearOperator<T>> Iteration for Spdhg<T, G, H, A> {
    type Scalar = T;

    fn step(&mut self) -> f64 {
        (0..self.draws).for_each(|_| self.draw());
        let primal = replace(&mut self.previous, &self.x);
        let [mut moved, mut length] = primal.map(|square| square * self.tau.weight());
        for block in &self.blocks {
            let dual =
                block.squares.unwrap_or_default().map(|square| square * block.sigma.weight() / block.probability);
            (moved, length) = (moved + dual[0], length + dual[1]);
        }
        self.rebalance();
        let all_drawn = self.blocks.iter().all(|block| block.squares.is_some());
        residual(moved, length) + if all_drawn { 0.0 } else { f64::INFINITY }
    }

    fn solution(&self) -> &[T] {
        &self.x
    }
}
