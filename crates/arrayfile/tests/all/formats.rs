use arrayfile::{Source, Spacing, Unit, read_list};

use crate::{assert_ramp, assert_refused, file_with, fixture, ramp};

pub const RAMPS: [(&str, &[usize]); 17] = [
    ("fortran.npy", &[2, 3, 4]),
    ("half.npy", &[2, 3, 4]),
    ("tiled.tif", &[2, 18, 20]),
    ("lzw.tif", &[2, 3, 4]),
    ("white.tif", &[2, 3, 4]),
    ("imagej.tif", &[2, 3, 2, 5]),
    ("one_directory.tif", &[2, 3, 4]),
    ("grey16.png", &[15, 20]),
    ("scaled.nii.gz", &[2, 3, 4]),
    ("version2.nii", &[2, 3, 4]),
    ("pair.hdr", &[2, 3, 4]),
    ("one.mat", &[2, 3, 4]),
    ("struct.mat:/scan/inner/sinogram", &[2, 3, 4]),
    ("v73.mat", &[2, 3, 4]),
    ("exchange.h5", &[2, 3, 4]),
    ("exchange.h5:/exchange/data", &[2, 3, 4]),
    ("nxtomo.nxs", &[2, 3, 4]),
];

fn open(name: &str) -> Source {
    Source::open(fixture(name)).unwrap()
}

pub fn npy(descr: &str, fortran: &str, shape: &str, data: &[u8]) -> Vec<u8> {
    let header = format!("{{'descr': '{descr}', 'fortran_order': {fortran}, 'shape': ({shape})}}\n");
    [b"\x93NUMPY\x02\0", &(header.len() as u32).to_le_bytes()[..], header.as_bytes(), data].concat()
}

#[test]
fn every_format_gives_what_python_wrote() {
    for (name, shape) in RAMPS {
        assert_ramp(&open(name), shape);
    }
    let mask: Vec<_> = (0..18).map(|index| f32::from(index % 3 == 0)).collect();
    assert_eq!(open("mask.png").read::<f32>().unwrap().values(), mask);
    assert_eq!(read_list(fixture("struct.mat:scan/angles")).unwrap(), ramp(&[5]));
    assert_eq!(read_list(fixture("one.mat:/count")).unwrap(), [3.0]);
}

#[test]
fn integers_keep_their_sign_in_either_byte_order() {
    for size in [1, 2, 4, 8] {
        let little = &(-2i64).to_le_bytes()[..size];
        let big = &(-2i64).to_be_bytes()[8 - size..];
        for (order, bytes) in [('<', little), ('>', big)] {
            for (kind, expected) in [('i', -2.0), ('u', 256f64.powi(size as i32) - 2.0)] {
                let (_folder, path) = file_with("a.npy", npy(&format!("{order}{kind}{size}"), "False", "", bytes));
                assert_eq!(read_list(path).unwrap(), [expected]);
            }
        }
    }
}

#[test]
fn arrays_that_are_read_in_several_pieces_come_out_whole() {
    let stored = (0..1001u32).flat_map(|k| (0..3).flat_map(move |j| (0..400).map(move |i| (i * 3 + j) * 1001 + k)));
    let bytes: Vec<_> = stored.flat_map(u32::to_le_bytes).collect();
    let (_folder, path) = file_with("a.npy", npy("<u4", "True", "400, 3, 1001", &bytes));
    assert_ramp(&Source::open(path).unwrap(), &[400, 3, 1001]);

    let rows = [1.0, 2.0, 3.0, 4.0, 6.0, 7.0, 8.0, 9.0, 11.0, 12.0, 13.0, 14.0];
    let slab = open("odd.h5:/wide").read_range::<f32>(1, 1..5).unwrap();
    assert!(slab.values() == rows.map(|row| vec![row; 40_000]).concat());
}

#[test]
fn other_content_is_refused_by_name() {
    for (name, words) in [
        ("complex.npy", "complex numbers"),
        ("records.npy", "named fields"),
        ("colour.tif", "with colour"),
        ("complex.tif", "complex numbers"),
        ("zstd.tif", "Zstandard"),
        ("colour.png", "colour (RGB)"),
        ("struct.mat:/z", "complex numbers"),
        ("struct.mat:/cells", "cell array"),
        ("struct.mat:/scan/title", "MATLAB text"),
        ("struct.mat", "of /scan/inner/sinogram, /scan/angles"),
        ("struct.mat:/nothing", "holds /scan/inner/sinogram, /scan/angles"),
        ("v73.mat:/note", "class char"),
        ("exchange.h5:/exchange/nothing", "/exchange/data_white"),
        ("odd.h5:/complex", "complex numbers"),
        ("odd.h5:/lzf", "HDF5 filter"),
        ("odd.h5:/group/virtual", "virtual data sets"),
        ("odd.h5:/vast", "do not fit in memory"),
        ("half.npy:/data", "leave out :/data"),
        ("dense.mtx", "Matrix Market"),
        ("pair.img", "unknown binary format"),
        ("absent.npy", "absent.npy: "),
    ] {
        assert_refused(Source::open(fixture(name)).and_then(|source| source.read::<f32>()), words);
    }
    assert_refused(open("half.npy").read_range::<f32>(1, 2..4), "no range along axis 1");
    assert_refused(open("half.npy").read_range::<f32>(3, 0..1), "no range along axis 3");
}

#[test]
fn spacing_comes_with_its_unit() {
    let micrometres = |spacing: Spacing| Some(spacing.with_unit(Unit::Micrometre));
    assert_eq!(open("imagej.tif").spacing(), micrometres(Spacing::new(0.5, 0.25).with_slice(3.0)));
    assert_eq!(open("nxtomo.nxs").spacing(), micrometres(Spacing::new(2.0, 0.5)));
    assert_eq!(
        open("scaled.nii.gz").spacing(),
        Some(Spacing::new(2.0, 0.5).with_slice(3.0).with_unit(Unit::Millimetre))
    );
    assert_eq!(open("lzw.tif").spacing(), None);
}

#[test]
fn a_scan_supplies_flats_darks_and_degrees() {
    let values = |frames: &Option<Source>| frames.as_ref().map(|frames| frames.read::<f32>().unwrap().into_parts().1);
    let exchange = open("exchange.h5");
    let scan = exchange.scan().unwrap();
    assert_eq!((values(&scan.flats), values(&scan.darks)), (Some(vec![90.0; 12]), None));
    assert_eq!(scan.angles, Some(vec![0.0, 90.0]));

    let nexus = open("nxtomo.nxs:/entry");
    let scan = nexus.scan().unwrap();
    assert_eq!(values(&scan.flats), Some([[90.0; 12], [92.0; 12]].concat()));
    assert_eq!(values(&scan.darks), Some(vec![1.0; 12]));
    assert_eq!(scan.angles, Some(vec![10.0, 20.0]));
    assert!(nexus.files().iter().any(|file| file.ends_with("frames.h5")));
}

#[test]
fn imagej_stores_signed_values_through_a_calibration() {
    assert_ramp(&Source::open(fixture("calibrated.tif")).unwrap(), &[2, 3]);
}
