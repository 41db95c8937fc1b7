use std::fs;

use arrayfile::{Destination, Source, Spacing, Unit};

use crate::{assert_ramp, assert_refused, file_with, ramp};

#[test]
fn what_is_written_in_pieces_reads_back() {
    let spacing = Spacing::new(0.5, 0.25).with_slice(2.0).with_unit(Unit::Millimetre);
    for name in ["a.npy", "a.TIF", "a.nii", "a.nii.gz"] {
        for shape in [&[3, 5][..], &[2, 3, 4], &[2, 3, 2, 5]] {
            let (_folder, path) = file_with(name, "old");
            let mut writer = Destination::create(&path).unwrap().begin(shape, Some(spacing)).unwrap();
            let values: Vec<_> = ramp(shape).into_iter().map(|value| value as f32).collect();
            values.chunks(7).for_each(|piece| writer.append(piece).unwrap());
            assert_eq!(fs::read(&path).unwrap(), b"old");
            writer.finish().unwrap();
            let source = Source::open(&path).unwrap();
            assert_ramp(&source, shape);
            if shape.len() > 2 {
                assert_eq!(source.spacing(), (name != "a.npy").then_some(spacing));
            }
        }
    }
}

#[test]
fn a_picture_spans_the_grey_range_and_tiles_a_volume() {
    let (_folder, path) = file_with("a.png", "");
    let create = || Destination::create(&path).unwrap();
    let picture = |destination: Destination, shape: &[usize], values: &[f64]| {
        destination.write(shape, values, None).unwrap();
        Source::open(&path).unwrap().read::<f64>().unwrap().into_parts()
    };
    assert_eq!(picture(create(), &[2, 2], &[-1.0, 0.0, 4.0, f64::NAN]), (vec![2, 2], vec![0.0, 51.0, 255.0, 0.0]));
    assert_eq!(picture(create().with_window(0.0, 5.0), &[3], &[-1.0, 1.0, 9.0]).1, [0.0, 51.0, 255.0]);
    let as_stored = || create().with_window(0.0, 255.0);
    assert_eq!(picture(as_stored(), &[2, 2, 1], &ramp(&[4])), (vec![2, 2], vec![0.0, 2.0, 1.0, 3.0]));
    let odd_slices = (0..16).map(|tile| f64::from(2 * tile + 1)).collect();
    assert_eq!(picture(as_stored(), &[32, 1, 1], &ramp(&[32])), (vec![4, 4], odd_slices));
    assert_refused(create().with_window(1.0, 1.0).write(&[1], &[0.0], None), "window");
}

#[test]
fn a_failed_or_dropped_write_changes_nothing() {
    let (folder, path) = file_with("a.nii", "old");
    let create = || Destination::create(&path).unwrap();
    drop(create());
    create().begin(&[4], None).unwrap().append(&[1.0]).unwrap();
    assert_refused(create().write(&[2], &[1.0], None), "needs 2 values, but 1");
    assert_refused(create().write(&[1], &[1.0, 2.0], None), "needs 1 values, but 2");
    assert_refused(create().write::<f32>(&[0], &[], None), "empty");
    assert_refused(create().write(&[1], &[1.0], Some(Spacing::new(0.0, 1.0))), "spacing");
    assert_refused(create().begin::<f32>(&[40_000], None), "32767");
    assert_eq!(fs::read(&path).unwrap(), b"old");
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
}

#[test]
fn a_bad_place_fails_before_any_work() {
    let (folder, path) = file_with("a.npy", "old");
    assert_refused(Destination::create(folder.path().join("a.jpg")), ".nii.gz or .png");
    assert_refused(Destination::create(folder.path().join("missing/a.npy")), "missing does not exist");
    fs::create_dir(folder.path().join("b.npy")).unwrap();
    assert_refused(Destination::create(folder.path().join("b.npy")), "not a file");
    let mut permissions = path.metadata().unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(&path, permissions).unwrap();
    assert_refused(Destination::create(&path), "read-only");
}

#[cfg(unix)]
#[test]
fn links_and_permissions_survive() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let (folder, ordinary) = file_with("ordinary.npy", "");
    let (link, target) = (folder.path().join("link.npy"), folder.path().join("target.npy"));
    let mode = |path: &std::path::Path| path.metadata().unwrap().permissions().mode() & 0o777;
    let write = || Destination::create(&link).unwrap().write(&[2], &[0.0, 1.0], None).unwrap();
    symlink("target.npy", &link).unwrap();
    write();
    assert_eq!(mode(&target), mode(&ordinary));
    fs::set_permissions(&target, fs::Permissions::from_mode(0o640)).unwrap();
    write();
    assert_eq!(mode(&target), 0o640);
    assert!(link.is_symlink());
    assert_ramp(&Source::open(&target).unwrap(), &[2]);
    assert_refused(Destination::create(&link).unwrap().spare([&ordinary, &target]), "replace the input");
    Destination::create(&link).unwrap().spare([&ordinary]).unwrap();
}

#[test]
fn a_nifti_volume_keeps_its_place_in_the_scanner() {
    let (folder, source) = (tempfile::tempdir().unwrap(), Source::open(crate::fixture("placed.nii")).unwrap());
    let copy = folder.path().join("copy.nii");
    let destination = Destination::create(&copy).unwrap().with_orientation(source.orientation().unwrap());
    destination.write(source.shape(), source.read::<f32>().unwrap().values(), source.spacing()).unwrap();
    let [ours, theirs] = [copy, crate::fixture("placed.nii")].map(|path| std::fs::read(path).unwrap());
    // From qfac to the slice spacing, and from qform_code to the last row of the sform.
    assert!(ours[76..92] == theirs[76..92] && ours[252..328] == theirs[252..328]);
}

#[test]
fn only_the_leftovers_of_the_same_place_are_removed() {
    let folder = tempfile::tempdir().unwrap();
    ["a.npy", "b.npy"].into_iter().for_each(|name| std::mem::forget(Destination::create(folder.path().join(name))));
    let destination = Destination::create(folder.path().join("a.npy")).unwrap();
    destination.remove_leftovers();
    destination.write(&[1], &[1f32], None).unwrap();
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 2);
}
