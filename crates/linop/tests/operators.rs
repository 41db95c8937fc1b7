//! Operators against matrices written out by hand, and the known traps of norms and CG.

use linop::*;

fn matrix(rows: usize, entries: &[f64]) -> DenseMatrix<f64> {
    DenseMatrix::new(rows, entries.len() / rows, entries.to_vec()).unwrap()
}

fn assert_is(operator: impl LinearOperator<f64>, expected: DenseMatrix<f64>) {
    assert_eq!(DenseMatrix::from_operator(&operator), expected);
    assert!(adjoint_mismatch(&operator) < 1e-14);
    assert!(operator.abs_row_sums().is_none_or(|sums| Some(sums) == expected.abs_row_sums()));
    assert!(operator.abs_column_sums().is_none_or(|sums| Some(sums) == expected.abs_column_sums()));
    assert!(norm_for_steps(&operator) >= estimate_norm(&expected) - 1e-12);
}

#[test]
fn combinations_equal_their_matrices() {
    let a = matrix(2, &[1.0, -2.0, 0.0, 3.0, 4.0, -5.0]);
    let d = Diagonal::new(vec![2.0, -1.0]).unwrap();
    assert_eq!(a.abs_row_sums().unwrap(), [3.0, 12.0]);
    assert_eq!(a.abs_column_sums().unwrap(), [4.0, 6.0, 5.0]);
    assert_is(Transpose::new(&a), matrix(3, &[1.0, 3.0, -2.0, 4.0, 0.0, -5.0]));
    assert_is(Composition::new(&d, &a).unwrap(), matrix(2, &[2.0, -4.0, 0.0, -3.0, -4.0, 5.0]));
    assert_is(Multiple::new(-2.0, &d).unwrap(), matrix(2, &[-4.0, 0.0, 0.0, 2.0]));
    assert_is(Stack::new(&d, Identity::new(2)).unwrap(), matrix(4, &[2.0, 0.0, 0.0, -1.0, 1.0, 0.0, 0.0, 1.0]));
    assert!(Stack::new(&d, &a).is_err() && Composition::new(&a, &d).is_err());
    assert!(a.try_apply(&[1.0]).is_err() && a.try_adjoint(&[1.0, f64::NAN]).is_err());
}

#[cfg(feature = "sprs")]
#[test]
fn sparse_matrices_work_by_rows_and_by_columns() {
    let csr = sprs::CsMat::new((2, 3), vec![0, 1, 3], vec![1, 0, 2], vec![-2.0, 3.0, 5.0]);
    assert_is(csr.to_csc(), matrix(2, &[0.0, -2.0, 0.0, 3.0, 0.0, 5.0]));
    assert_is(csr, matrix(2, &[0.0, -2.0, 0.0, 3.0, 0.0, 5.0]));
}

#[cfg(feature = "faer")]
#[test]
fn faer_matrices_work() {
    assert_is(faer::mat![[0.0, -2.0, 0.0], [3.0, 0.0, 5.0]], matrix(2, &[0.0, -2.0, 0.0, 3.0, 0.0, 5.0]));
}

#[test]
fn a_wrong_adjoint_is_noticed() {
    struct Shift;
    impl LinearOperator<f64> for Shift {
        fn input_len(&self) -> usize {
            1000
        }
        fn output_len(&self) -> usize {
            1000
        }
        fn apply(&self, x: &[f64], y: &mut [f64]) {
            y.copy_from_slice(x);
            y.swap(0, 1);
        }
        fn add_adjoint(&self, y: &[f64], x: &mut [f64]) {
            vector::axpy(x, 1.0, y);
        }
    }
    assert!(adjoint_mismatch(&Shift) > 1e-3);
}

#[test]
fn norms_are_found_and_steps_stay_on_the_safe_side() {
    for (a, norm) in [
        (matrix(2, &[0.0, 2.0, 0.0, 0.0]), 2.0),
        (matrix(2, &[1e-8, 0.0, 0.0, 1e-8]), 1e-8),
        (matrix(1, &[1.0, -1.0]), 2f64.sqrt()),
        (matrix(1, &[0.0, 0.0]), 0.0),
    ] {
        assert!((estimate_norm(&a) - norm).abs() <= 1e-9 * norm);
    }
    let ramp: fn(usize) -> f64 = |i| (i + 1) as f64 / 1000.0;
    let lone_peak: fn(usize) -> f64 = |i| if i == 500 { 1.0 } else { 0.9 };
    for diagonal in [ramp, lone_peak] {
        let entries: Vec<f64> = (0..1_000_000).map(|k| if k % 1001 == 0 { diagonal(k / 1001) } else { 0.0 }).collect();
        assert!((1.0..1.03).contains(&norm_for_steps(&matrix(1000, &entries))));
    }
}

#[test]
fn conjugate_gradients_survive_an_exact_solution() {
    for b in [[1.0, 2.0], [0.0, 0.0]] {
        let mut x = [0.0; 2];
        let outcome = ConjugateGradient::new(2, 5, 0.0).solve(|v, out| out.copy_from_slice(v), &b, &mut x).unwrap();
        assert_eq!((x, outcome.residual), (b, 0.0));
    }
}

#[test]
fn conjugate_gradients_finish_in_as_many_steps_as_unknowns() {
    let m = Counted::new(matrix(3, &[4.0, 1.0, 0.0, 1.0, 3.0, 1.0, 0.0, 1.0, 20.0]));
    let b = [6.0, 10.0, 62.0];
    let jacobi = Diagonal::new(vec![0.25, 1.0 / 3.0, 0.05]).unwrap();
    let mut x = [1.0, 0.0, 0.0];
    ConjugateGradient::new(3, 3, 0.0)
        .solve_preconditioned(|v, out| m.apply(v, out), |r, out| jacobi.apply(r, out), &b, &mut x)
        .unwrap();
    assert!(vector::distance(&x, &[1.0, 2.0, 3.0]) < 1e-12);
    assert_eq!(m.applications(), 4);
}

#[test]
fn sums_of_f32_accumulate_in_f64() {
    let mut x = vec![1.0f32; 1001];
    x[0] = 1e8;
    assert_eq!(vector::dot(&x, &vec![1.0; 1001]), 1e8 + 1000.0);
}

#[test]
fn nested_scratch_buffers_are_distinct() {
    with_scratch(5, |outer: &mut [f32]| {
        outer.fill(1.0);
        with_scratch(7, |inner: &mut [f32]| inner.fill(2.0));
        assert_eq!(outer, [1.0; 5]);
    });
}
