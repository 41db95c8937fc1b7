use fixedpoint::Iteration;
use linop::{Real, vector, with_scratch};
use prox_core::Steps;

use super::Term;
use crate::error::check_vector;
use crate::sweep::relative_move;
use crate::{Backward, Error};

/// How [`StochasticGradient`] estimates the gradient of the whole sum from one term.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Estimator {
    /// The term's gradient times their number, as in ordered subsets. Quick at first, it ends in a cycle.
    Plain,
    /// SAGA (Defazio, Bach and Lacoste-Julien): corrects the sum of every term's latest gradient.
    Saga,
    /// SVRG (Johnson and Zhang): corrects the gradient at the start of the pass, which doubles the pass's cost.
    Svrg,
}

/// Proximal stochastic gradient descent with variance reduction, for `min g(x) + sum_i h_i(A_i x)`.
///
/// ```text
/// for each of the n terms, in a shuffled order:
///     d <- A_i^T (h_i'(A_i x) - w_i)
///     x <- prox_{tau g}(x - tau (n d + sum_j A_j^T w_j))
///     w_i <- h_i'(A_i x)          SAGA only; SVRG sets every w_i before the pass
/// ```
///
/// The memory `w` is as long as the data, not one gradient for each term. If no term's gradient has a Lipschitz
/// constant above `L`, the usual safe step is `tau = 1 / (3 n L)` for SAGA and `1 / (5 n L)` for SVRG. Their proofs
/// draw terms independently; shuffling is faster in practice. One `step` is one pass, and its residual is the
/// relative move of `x`.
///
/// ```
/// use splitting::linop::DenseMatrix;
/// use splitting::prox_core::{NonNegative, WeightedSquares};
/// use splitting::{Estimator, Iteration, SmoothTerm, Steps, StochasticGradient, Stop};
///
/// let row = |a: [f64; 2], b| SmoothTerm::new(WeightedSquares::new(vec![b])?, DenseMatrix::new(1, 2, a.to_vec())?);
/// let terms = vec![row([1.0, 0.0], 2.0)?, row([0.0, 1.0], -1.0)?];
/// let mut saga = StochasticGradient::new(Estimator::Saga, NonNegative, terms, vec![0.0; 2], Steps::scalar(1.0 / 6.0)?)?;
/// let _ = saga.run(&Stop::after(200));
/// assert!((saga.solution()[0] - 2.0).abs() < 1e-9 && saga.solution()[1] == 0.0);
/// # Ok::<(), splitting::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct StochasticGradient<T, G, F> {
    estimator: Estimator,
    g: G,
    /// Each term with its memory `w`.
    terms: Vec<(F, Vec<T>)>,
    /// `sum_j A_j^T w_j`.
    remembered: Vec<T>,
    tau: Steps<T>,
    x: Vec<T>,
    order: Vec<usize>,
    random: fastrand::Rng,
}

impl<T: Real, G: Backward<T>, F: Term<T>> StochasticGradient<T, G, F> {
    /// Starts at `start` with an empty memory.
    pub fn new(estimator: Estimator, mut g: G, terms: Vec<F>, start: Vec<T>, tau: Steps<T>) -> Result<Self, Error> {
        let (count, len) = (prox_core::Error::check_count("the number of terms", terms.len())?, start.len());
        check_vector("the start", len, &start)?;
        g.prepare(len)?;
        let tau = tau.fitted(len, g.function())?;
        let with_memory = |term: F| {
            linop::Error::check_len("the input of a term's operator", len, term.operator().input_len())?;
            let memory = vec![T::ZERO; term.operator().output_len()];
            Ok((term, memory))
        };
        let terms = terms.into_iter().map(with_memory).collect::<Result<_, Error>>()?;
        let (order, random) = ((0..count).collect(), fastrand::Rng::with_seed(0));
        Ok(Self { estimator, g, terms, remembered: vec![T::ZERO; len], tau, x: start, order, random })
    }

    /// Seeds the shuffles. Equal seeds give equal iterates.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { random: fastrand::Rng::with_seed(seed), ..self }
    }

    /// Takes the next passes with another estimator. Plain passes leave the memory as it is.
    pub fn set_estimator(&mut self, estimator: Estimator) {
        self.estimator = estimator;
    }

    /// The backward step of `g`, to change the accuracy of an inexact prox.
    #[doc(hidden)]
    pub fn g_mut(&mut self) -> &mut G {
        &mut self.g
    }

    /// Lets `write(x, tau)` change a diagonal step between passes.
    #[doc(hidden)]
    pub fn rewrite_tau(&mut self, write: impl FnOnce(&[T], &mut [T])) -> Result<(), Error> {
        Ok(self.tau.rewrite(|tau| write(&self.x, tau))?)
    }

    /// A pass in which `write(term, x, tau)` changes a diagonal step before each term, as OSEM does.
    #[doc(hidden)]
    pub fn step_in_metric(&mut self, mut write: impl FnMut(usize, &[T], &mut [T])) -> f64 {
        self.pass(|this, term| this.rewrite_tau(|x, tau| write(term, x, tau)).is_ok())
    }

    fn pass(&mut self, mut prepare: impl FnMut(&mut Self, usize) -> bool) -> f64 {
        if self.estimator == Estimator::Svrg {
            self.remember_all();
        }
        self.random.shuffle(&mut self.order);
        with_scratch(self.x.len(), |start| {
            start.copy_from_slice(&self.x);
            for turn in 0..self.order.len() {
                if !prepare(self, self.order[turn]) {
                    return f64::NAN;
                }
                self.visit(self.order[turn]);
            }
            relative_move(start, &self.x)
        })
    }

    fn remember_all(&mut self) {
        self.remembered.fill(T::ZERO);
        for (term, memory) in &mut self.terms {
            with_scratch(memory.len(), |y| {
                term.operator().apply(&self.x, y);
                term.derivative(y, memory);
                memory.copy_from_slice(y);
            });
            term.operator().add_adjoint(memory, &mut self.remembered);
        }
    }

    fn visit(&mut self, index: usize) {
        let (count, tau) = (T::of(self.terms.len() as f64), self.tau.view());
        let (term, memory) = &mut self.terms[index];
        with_scratch(self.x.len(), |change| {
            with_scratch(memory.len(), |y| {
                term.operator().apply(&self.x, y);
                term.derivative(y, memory);
                if self.estimator != Estimator::Plain {
                    vector::axpy(y, -T::ONE, memory);
                }
                if self.estimator == Estimator::Saga {
                    vector::axpy(memory, T::ONE, y);
                }
                term.operator().adjoint(y, change);
            });
            match self.estimator {
                Estimator::Plain => tau.update(&mut self.x, [change], |x, tau, [d]| x - tau * count * d),
                _ => {
                    tau.update(&mut self.x, [change, &self.remembered], |x, tau, [d, sum]| x - tau * (count * d + sum))
                }
            }
            if self.estimator == Estimator::Saga {
                vector::axpy(&mut self.remembered, T::ONE, change);
            }
        });
        self.g.backward(&mut self.x, tau);
    }
}

impl<T: Real, G: Backward<T>, F: Term<T>> Iteration for StochasticGradient<T, G, F> {
    type Scalar = T;

    fn step(&mut self) -> f64 {
        self.pass(|_, _| true)
    }

    fn solution(&self) -> &[T] {
        &self.x
    }
}
