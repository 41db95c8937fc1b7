//! The fixtures come from `make_fixtures.py`.

mod damaged;
mod folder;
mod formats;
mod interfile;
mod matrix;
mod output;
mod text;

use std::fmt::Debug;
use std::path::{Path, PathBuf};

use arrayfile::{Error, Source};
use proptest::test_runner::{Config, RngSeed};
use tempfile::TempDir;

fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures").join(name)
}

/// A file that lasts as long as the folder that is returned with it.
fn file_with(name: &str, content: impl AsRef<[u8]>) -> (TempDir, PathBuf) {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join(name);
    std::fs::write(&path, content).unwrap();
    (folder, path)
}

fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

fn ramp(shape: &[usize]) -> Vec<f64> {
    (0..shape.iter().product()).map(|index: usize| index as f64).collect()
}

/// Checks that a source holds 0, 1, 2, ..., as a whole and in ranges along each axis.
#[track_caller]
fn assert_ramp(source: &Source, shape: &[usize]) {
    assert_eq!(source.shape(), shape, "{source:?}");
    assert!(source.read::<f64>().unwrap().values() == ramp(shape), "{source:?}");
    for (axis, &len) in shape.iter().enumerate() {
        let stride: usize = shape[axis + 1..].iter().product();
        for range in [0..1, len / 2..len, len - 1..len] {
            let inside = ramp(shape).into_iter().filter(|&index| range.contains(&(index as usize / stride % len)));
            let part = source.read_range::<f32>(axis, range.clone()).unwrap();
            assert_eq!(part.shape()[axis], range.len());
            assert!(part.values().iter().map(|&value| f64::from(value)).eq(inside), "{source:?} {axis} {range:?}");
        }
    }
}

#[track_caller]
fn assert_refused(result: Result<impl Debug, Error>, words: &str) {
    let message = result.unwrap_err().to_string();
    assert!(message.contains(words), "`{message}` lacks `{words}`");
}
