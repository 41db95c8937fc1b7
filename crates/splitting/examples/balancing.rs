//! Counts the PDHG iterations to a relative error of 0.001 under several rules for the ratio of the steps.

#[path = "../tests/all/images.rs"]
mod images;

use images::{Problem, Task, steps_to};
use splitting::PdhgOptions;
use splitting::linop::{norm_for_steps, vector};

const SIDE: usize = 64;
const ERROR: f64 = 1e-3;
const LIMIT: usize = 5000;

/// The adaptive rule of Goldstein and others, which evens out the primal and the dual residual.
fn residual_balancing(problem: &Problem, minimiser: &[f64]) -> usize {
    let a = &problem.operator;
    let (mut x, mut p) = (problem.start.clone(), vec![0.0; a.output_len()]);
    let (mut sigma, mut pace) = (1.0 / norm_for_steps(a), 0.5);
    let plus = |u: &[f64], factor: f64, v: &[f64]| u.iter().zip(v).map(|(u, v)| u + factor * v).collect::<Vec<_>>();
    for iteration in 1..LIMIT {
        let tau = 1.0 / (sigma * norm_for_steps(a).powi(2));
        let next_x = problem.g.try_prox(&plus(&x, -tau, &a.try_adjoint(&p).unwrap()), tau).unwrap();
        let dx = plus(&next_x, -1.0, &x);
        let mut next_p = plus(&p, sigma, &a.try_apply(&plus(&next_x, 1.0, &dx)).unwrap());
        problem.h.conjugate_prox(&mut next_p, splitting::Step::scalar(sigma).unwrap());
        let dp = plus(&next_p, -1.0, &p);
        let primal = vector::norm(&plus(&a.try_adjoint(&dp).unwrap(), -1.0 / tau, &dx));
        let dual = vector::norm(&plus(&a.try_apply(&dx).unwrap(), -1.0 / sigma, &dp));
        if primal.max(dual) > 1.5 * primal.min(dual) {
            sigma *= if primal > dual { 1.0 - pace } else { 1.0 / (1.0 - pace) };
            pace *= 0.95;
        }
        (x, p) = (next_x, next_p);
        if vector::relative_distance(&x, minimiser) <= ERROR {
            return iteration;
        }
    }
    LIMIT
}

fn main() {
    println!("| problem | alpha | default | best fixed | `tau = sigma` | residual balancing |");
    println!("| --- | --- | --- | --- | --- | --- |");
    for (task, alphas) in [(Task::Denoise, [0.1, 0.5]), (Task::Deblur, [0.001, 0.01]), (Task::Poisson, [0.03, 0.3])] {
        for alpha in alphas {
            let problem = Problem::new(task, SIDE, alpha, 1.0, 1.0);
            let minimiser = problem.minimiser(20_000);
            let fixed = |sigma: f64, limit| {
                steps_to(&mut problem.pdhg(PdhgOptions::default().sigma(sigma)), &minimiser, ERROR, limit)
            };
            let default = steps_to(&mut problem.pdhg(PdhgOptions::default()), &minimiser, ERROR, LIMIT);
            let best = (-12..8).fold(LIMIT, |best, k| fixed(2f64.powi(k), best));
            let equal = fixed(1.0 / norm_for_steps(&problem.operator), LIMIT);
            let residual = residual_balancing(&problem, &minimiser);
            println!("| {task:?} | {alpha} | {default} | {best} | {equal} | {residual} |");
        }
    }
}
