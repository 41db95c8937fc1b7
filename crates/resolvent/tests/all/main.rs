//! The command as its users run it.

mod manual;
#[cfg(feature = "mpi")]
mod mpi;
mod refusals;
mod scans;
#[cfg(unix)]
mod stacks;

use std::path::PathBuf;
use std::process::{Command, Output};

use arrayfile::{Array, Destination, Source};
use tomo::{Geometry, Phantom, even_angles};

const BINARY: &str = env!("CARGO_BIN_EXE_resolvent");

/// An empty folder to run the command in.
struct Desk(tempfile::TempDir);

impl Desk {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, shape: &[usize], values: &[f32]) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        Destination::create(self.path(name)).unwrap().write(shape, values, None).unwrap();
    }

    fn read(&self, name: &str) -> Array<f32> {
        Source::open(self.path(name)).unwrap().read().unwrap()
    }

    fn report(&self) -> serde_json::Value {
        serde_json::from_slice(&std::fs::read(self.path("report.json")).unwrap()).unwrap()
    }

    fn listing(&self) -> Vec<String> {
        let mut names: Vec<_> = std::fs::read_dir(self.0.path())
            .unwrap()
            .map(|entry| entry.unwrap().file_name().into_string().unwrap())
            .collect();
        names.sort();
        names
    }

    fn command(&self, program: &str, arguments: &str) -> Command {
        let mut command = Command::new(program);
        command.args(shlex::split(arguments).unwrap()).current_dir(self.0.path());
        command
    }

    fn run(&self, arguments: &str) -> Output {
        self.command(BINARY, arguments).output().unwrap()
    }

    /// Runs a command that must succeed, and returns its messages.
    fn succeed(&self, arguments: &str) -> String {
        let output = self.run(arguments);
        assert!(output.status.success(), "{arguments}: {}", messages(&output));
        messages(&output)
    }

    /// The result of a command that must succeed.
    fn result(&self, arguments: &str) -> Vec<f32> {
        self.succeed(&format!("{arguments} -o result.npy"));
        self.read("result.npy").into_parts().1
    }

    /// Runs a command that must be refused with these words, and must leave the folder as it was.
    fn refuse(&self, arguments: &str, words: &str) {
        let before = self.listing();
        let output = self.run(arguments);
        assert!(
            matches!(output.status.code(), Some(1 | 2)) && messages(&output).contains(words),
            "{arguments}: {}",
            messages(&output)
        );
        assert_eq!(self.listing(), before, "{arguments}");
    }
}

fn messages(output: &Output) -> String {
    String::from_utf8_lossy(&output.stderr).into_owned()
}

/// Half a turn over `[-1, 1]^2`, with as many bins as pixels on a side.
fn scan(views: usize, bins: usize) -> Geometry {
    Geometry::new(even_angles(views, 0.0, 180.0), bins).with_bin_size(2.0 / bins as f64)
}

/// PET counts as `(views, slices, bins)`, more in each slice than in the one before.
fn stack_of_counts([views, slices, bins]: [usize; 3]) -> Vec<f32> {
    let counts = |slice| Phantom::emission().events::<f32>(&scan(views, bins), 5000 + 500 * slice, slice).unwrap();
    let slices: Vec<_> = (0..slices as u64).map(counts).collect();
    (0..views).flat_map(|view| slices.iter().flat_map(move |slice| &slice[view * bins..][..bins])).copied().collect()
}
