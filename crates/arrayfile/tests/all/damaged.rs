use std::fs;

use arrayfile::{Cause, Source, read_matrix};
use proptest::prelude::*;
use proptest::sample::Index;

use crate::formats::{RAMPS, npy};
use crate::{assert_refused, file_with, fixture, interfile, ramp, seeded};

/// The file of a spec, and the `:/path` that follows it, if any.
fn split(spec: &str) -> (&str, &str) {
    spec.split_at(spec.find(':').unwrap_or(spec.len()))
}

#[test]
fn a_header_that_promises_too_much_is_refused_on_opening() {
    let open = |shape| Source::open(file_with("a.npy", npy("<f4", "False", shape, &[0; 16])).1);
    assert!(matches!(open("100000, 100000").unwrap_err().cause(), Cause::Truncated { .. }));
    assert_refused(open("4294967296, 4294967296"), "too large");
    assert_refused(open("0, 4"), "empty");
    for name in ["half.npy", "one_directory.tif", "version2.nii", "one.mat", "exchange.h5"] {
        let bytes = fs::read(fixture(name)).unwrap();
        let error = Source::open(file_with(name, &bytes[..bytes.len() - 9]).1).unwrap_err();
        assert!(matches!(error.cause(), Cause::Truncated { .. }), "{error}");
    }
}

#[test]
fn a_file_that_is_cut_short_is_refused_or_still_right() {
    for (spec, shape) in RAMPS {
        // Cut between two variables, a MATLAB 5 file is a sound one with fewer of them.
        let (name, inner) = split(if spec == "one.mat" { "one.mat:/image" } else { spec });
        let bytes = fs::read(fixture(name)).unwrap();
        for len in (0..bytes.len()).step_by(bytes.len() / 60 + 1) {
            let (_folder, path) = file_with(name, &bytes[..len]);
            if let Ok(array) = Source::open(format!("{}{inner}", path.display())).and_then(|source| source.read()) {
                assert_eq!(array.into_parts(), (shape.to_vec(), ramp(shape)), "{spec} cut to {len}");
            }
        }
    }
}

fn samples() -> Vec<(&'static str, Vec<u8>)> {
    let specs = RAMPS.iter().map(|(spec, _)| *spec).chain(["symmetric.mtx", "dense.mtx"]);
    let typed = [("counts.hs", interfile::SINOGRAM), ("a.csv", "keV;n\n1,5;\"2\"\n-3e1;4 # last\n")];
    let files = specs.map(|spec| (spec, fs::read(fixture(split(spec).0)).unwrap()));
    files.chain(typed.map(|(name, text)| (name, text.into()))).collect()
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn changed_bytes_give_an_array_or_an_error(
        changes in prop::collection::vec((any::<Index>(), prop_oneof![any::<u8>(), Just(0), Just(255), b'+'..=b'9']), 1..5),
    ) {
        let (folder, _) = file_with("counts.s", interfile::data());
        for other in ["pair.img", "frames.h5"] {
            fs::copy(fixture(other), folder.path().join(other)).unwrap();
        }
        for (spec, mut bytes) in samples() {
            changes.iter().for_each(|(at, byte)| *at.get_mut(&mut bytes) = *byte);
            fs::write(folder.path().join(split(spec).0), bytes).unwrap();
            let path = folder.path().join(spec);
            let outcome = if spec.ends_with(".mtx") {
                read_matrix::<f32>(&path).map(drop)
            } else {
                // A changed HDF5 shape can be valid and vast, since chunks may be left out.
                let small = |source: &Source| source.shape().iter().product::<usize>() < 1 << 20;
                Source::open(&path).and_then(|source| if small(&source) { source.read::<f32>().map(drop) } else { Ok(()) })
            };
            // This is how a caught panic reads.
            let message = outcome.err().map(|error| error.to_string()).unwrap_or_default();
            prop_assert!(!message.contains("gave up"), "{message}");
        }
    }
}
