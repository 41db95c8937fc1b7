use arrayfile::{Error, Source, Spacing, Unit};
use tempfile::TempDir;

use crate::{assert_ramp, assert_refused, file_with};

pub const SINOGRAM: &str = "!INTERFILE :=
name of data file := counts.s ; beside the header
!number format := signed integer
!number of bytes per pixel := 2
number of dimensions := 4
matrix axis label [4] := segment
!matrix size [4] := 1
matrix axis label [3] := axial coordinate
!matrix size [3] := { 2}
matrix axis label [2] := view
!matrix size [2] := 3
!matrix size [1] := 4
applied corrections := {arc correction}
minimum ring difference per segment := { -1}
maximum ring difference per segment := { 1}
Number of detectors per ring := 12
Distance between rings (cm) := 0.5
View offset (degrees) := -5
effective central bin size (cm) := 0.25
image scaling factor[1] := 0.5
data offset in bytes[1] := 2
";

/// Two bytes to skip, then twice 0, 1, 2, ... in Interfile's default byte order.
pub fn data() -> Vec<u8> {
    (-1..24i16).flat_map(|index| (2 * index).to_be_bytes()).collect()
}

fn open(header: &str) -> Result<(TempDir, Source), Error> {
    let (folder, path) = file_with("counts.hs", header);
    std::fs::write(path.with_extension("s"), data()).unwrap();
    Source::open(path).map(|source| (folder, source))
}

#[test]
fn a_sinogram_comes_with_its_geometry() {
    let (_folder, source) = open(&SINOGRAM.replace('\n', "\r\n")).unwrap();
    assert_ramp(&source, &[2, 3, 4]);
    assert!(source.files()[1].ends_with("counts.s"));
    let geometry = source.sinogram_geometry().unwrap();
    // The first view sums the detector's views at -5 and 25 degrees.
    assert_eq!(geometry.angles, [10.0, 70.0, 130.0]);
    assert_eq!((geometry.view_axis, geometry.center, geometry.arc_corrected), (1, 2.0, true));
    assert_eq!((geometry.bin_size, geometry.slice_spacing), (Some(2.5), Some(2.5)));
}

#[test]
fn version_3_3_counts_images() {
    let header = "!INTERFILE:=\n!Name_of_Data_File:=counts.s\n!total number of images:=2\n!matrix size[1]:=4\n\
        !matrix size[2]:=3\n!number of bytes per pixel:=2\ndata offset in bytes:=2\n\
        scaling factor (mm/pixel)[1]:=2\nscaling factor (mm/pixel)[2]:=3";
    let (_folder, source) = open(header).unwrap();
    assert_eq!(source.shape(), [2, 3, 4]);
    assert_eq!(source.read::<f32>().unwrap().values()[23], 46.0);
    assert_eq!(source.spacing(), Some(Spacing::new(3.0, 2.0).with_unit(Unit::Millimetre)));
    assert!(source.sinogram_geometry().is_none());
}

#[test]
fn more_than_one_sinogram_or_too_little_data_is_refused() {
    assert_refused(open(&SINOGRAM.replace("[4] := 1", "[4] := 3")), "3 entries along the axis `segment`");
    assert_refused(open(&format!("{SINOGRAM}number of time frames := 2")), "time frames");
    assert_refused(open(&SINOGRAM.replace("[1] := 4", "[1] := 5")), "counts.s: the file is cut short");
    assert_refused(open(&SINOGRAM.replace("counts.s", "gone.s")), "gone.s");
}

#[test]
fn projections_of_a_rotating_camera_bring_their_angles_and_their_scale() {
    let header = "!INTERFILE :=\nname of data file := counts.s\n!number format := signed integer
!number of bytes per pixel := 2\n!matrix size [1] := 4\n!matrix size [2] := 2\n!number of projections := 3
!extent of rotation := 360\nstart angle := 180\n!direction of rotation := CW\nscaling factor (mm/pixel) [1] := 3.32
NUD/rescale slope := 0.5\nNUD/rescale intercept := 1\n";
    let (_folder, source) = open(header).unwrap();
    assert_ramp(&source, &[3, 2, 4]);
    let geometry = source.sinogram_geometry().unwrap();
    assert_eq!((&geometry.angles[..], geometry.bin_size), (&[180.0, 60.0, -60.0][..], Some(3.32)));
}
