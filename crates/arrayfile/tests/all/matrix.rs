use std::path::Path;

use arrayfile::{Error, read_matrix};

use crate::{assert_refused, file_with, fixture};

fn dense(path: &Path) -> Result<Vec<f64>, Error> {
    read_matrix(path).map(|matrix| matrix.to_dense().into_iter().collect())
}

fn typed(rest: &str) -> Result<Vec<f64>, Error> {
    dense(&file_with("a.mtx", format!("%%MatrixMarket matrix {rest}")).1)
}

#[test]
fn every_layout_gives_the_full_matrix() {
    assert_eq!(dense(&fixture("symmetric.mtx")).unwrap(), [2.0, -1.0, 0.0, -1.0, 0.0, 0.5, 0.0, 0.5, 4.0]);
    assert_eq!(dense(&fixture("dense.mtx")).unwrap(), [0.0, 1.0, 2.0, 3.0, 4.0, 5.0]);
    assert_eq!(typed("coordinate pattern general\r\n% note\r\n\r\n1 2 2\r\n1 2\r\n1 2\r\n").unwrap(), [0.0, 2.0]);
    assert_eq!(typed("array integer skew-symmetric\n2 2\n7\n").unwrap(), [0.0, -7.0, 7.0, 0.0]);
}

#[test]
fn faults_name_their_line() {
    assert_refused(typed("coordinate complex general\n1 1 1\n1 1 1 1\n"), "complex numbers");
    assert_refused(typed("coordinate real general\n2 2 1\n0 1 1\n"), "line 3: 0 should be a whole number from 1 to 2");
    assert_refused(typed("coordinate real general\n2 2 1\n1 1 nan\n"), "line 3");
    assert_refused(typed("coordinate real general\n2 2 2\n1 1 1\n"), "promises 2 entries and has 1");
    assert_refused(typed("coordinate real general\n2 2 1\n1 1 1\n2 2 1\n"), "line 4");
    assert_refused(typed("coordinate real general\n2 2 99999999999\n"), "cut short");
    assert_refused(typed("coordinate real general\n99999999999 2 0\n"), "line 2");
    assert_refused(typed("coordinate real symmetric\n2 2 1\n1 2 1\n"), "lower triangle");
}
