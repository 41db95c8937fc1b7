use arrayfile::{Destination, Source};

use crate::{assert_ramp, assert_refused, file_with, ramp};

#[test]
fn numbered_files_stack_in_natural_order_and_never_mix() {
    let (folder, _) = file_with("notes.txt", "not an image");
    let write = |name: &str, shape: &[usize], values: &[f64]| {
        Destination::create(folder.path().join(name)).unwrap().write(shape, values, None).unwrap();
    };
    assert_refused(Source::open(&folder), "has no file");
    for (index, values) in ramp(&[12, 2, 3]).chunks(6).enumerate() {
        write(&format!("view_{index}.tif"), &[2, 3], values);
    }
    write("._view_1.tif", &[1], &[0.0]);
    let source = Source::open(&folder).unwrap();
    assert_ramp(&source, &[12, 2, 3]);
    assert_refused(Destination::create(folder.path().join("view_3.tif")).unwrap().spare(source.files()), "replace");

    write("flat_0.tif", &[2, 3], &[0.0; 6]);
    assert_refused(Source::open(&folder), "flat_#.tif (1), view_#.tif (12)");
    let views = format!("{}:/view", folder.path().display());
    assert_ramp(&Source::open(&views).unwrap(), &[12, 2, 3]);
    write("view_12.tif", &[3, 2], &[0.0; 6]);
    assert_refused(Source::open(&views), "view_12.tif: its shape is [3, 2]");
}
