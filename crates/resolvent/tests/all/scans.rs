use linop::vector::relative_distance;
use tomo::{Detector, LinearOperator, Phantom, Projector, even_angles};

use crate::{BINARY, Desk, scan, stack_of_counts};

#[test]
fn projecting_and_backprojecting_follow_the_conventions() {
    let desk = Desk::new();
    desk.write("image.npy", &[2, 2], &[1.0, 2.0, 3.0, 4.0]);
    assert_eq!(
        desk.result("project image.npy --views 3 --bins 2 --angles 0:=180 --bin-size 2"),
        [8.0, 12.0, 14.0, 6.0, 12.0, 8.0]
    );
    desk.write("rays.npy", &[2, 2], &[1.0, 2.0, 10.0, 20.0]);
    assert_eq!(desk.result("backproject rays.npy"), [21.0, 22.0, 11.0, 12.0]);
    assert_eq!(desk.result("backproject rays.npy --axes bins,views"), [21.0, 30.0, 3.0, 12.0]);
    desk.write("volume.npy", &[2, 1, 1], &[1.0, 5.0]);
    assert_eq!(desk.result("project volume.npy --views 2 --bins 1"), [1.0, 5.0, 1.0, 5.0]);
}

#[test]
fn every_instruction_set_gives_the_same_image() {
    let desk = Desk::new();
    desk.write("counts.npy", &[40, 45], &stack_of_counts([40, 1, 45]));
    let usual = desk.result("pet counts.npy");
    for set in linop::simd::InstructionSet::available() {
        assert!(
            desk.command(BINARY, "pet counts.npy -q -o set.npy")
                .env("RESOLVENT_SIMD", set.name())
                .status()
                .unwrap()
                .success()
        );
        assert!(relative_distance(desk.read("set.npy").values(), &usual) < 1e-4);
    }
    assert!(
        !desk
            .command(BINARY, "pet counts.npy -o set.npy")
            .env("RESOLVENT_SIMD", "mmx")
            .output()
            .unwrap()
            .status
            .success()
    );
}

#[test]
fn the_report_tells_how_a_run_ended_and_the_printed_alpha_repeats_it() {
    let desk = Desk::new();
    desk.write("counts.npy", &[30, 32], &Phantom::emission().events(&scan(30, 32), 1000, 1).unwrap());
    let said = desk.succeed("pet counts.npy -o auto.npy --report report.json");
    let report = desk.report();
    assert!(
        said.contains(&format!("alpha: {}", report["alpha"]))
            && report["status"] == "converged"
            && report["objective"].is_f64()
    );
    assert_eq!(report["projections"].as_f64(), Some(report["iterations"].as_f64().unwrap() + 2.5));
    assert_eq!(desk.result(&format!("pet counts.npy --alpha {}", report["alpha"])), desk.read("auto.npy").values());

    let said = desk.succeed("pet counts.npy --max-iter 2 -q -o short.npy --report report.json");
    assert!(
        said.contains("iteration limit")
            && desk.report()["status"] == "iteration_limit"
            && desk.path("short.npy").exists()
    );
}

#[test]
fn a_matrix_takes_the_place_of_the_projector() {
    let desk = Desk::new();
    desk.write("counts.npy", &[10, 12], &stack_of_counts([10, 1, 12]));
    let matrix = Projector::<f32>::new(&scan(10, 12).with_bin_size(1.0)).unwrap().to_sparse().unwrap();
    let entries: String =
        matrix.iter().map(|(value, (row, column))| format!("{} {} {value}\n", row + 1, column + 1)).collect();
    std::fs::write(
        desk.path("k.mtx"),
        format!("%%MatrixMarket matrix coordinate real general\n120 144 {}\n{entries}", matrix.nnz()),
    )
    .unwrap();
    let [ours, theirs] =
        ["", "--matrix k.mtx"].map(|system| desk.result(&format!("pet counts.npy --alpha 1 --tol 1e-4 {system}")));
    assert!(relative_distance(&theirs, &ours) < 2e-4);
    desk.refuse("pet counts.npy --matrix k.mtx --size 11 -o out.npy", "144 columns");
}

#[test]
fn raw_fan_intensities_with_dead_pixels_and_an_unknown_center_give_the_object() {
    let desk = Desk::new();
    let geometry = scan(1, 96)
        .with_angles(even_angles(150, 0.0, 360.0))
        .with_fan(Detector::Arc, 4.0, 6.0)
        .with_bin_size(0.03)
        .with_center(50.3);
    let flat = |bin: usize| 1000.0 + 20.0 * (bin % 5) as f32;
    let reading = |(ray, p): (usize, f32)| if ray % 96 == 70 { 0.0 } else { 50.0 + flat(ray % 96) * (-p).exp() };
    let sinogram =
        Projector::new(&geometry).unwrap().try_apply(&Phantom::emission().image(&geometry).unwrap()).unwrap();
    desk.write("raw.npy", &[150, 96], &sinogram.into_iter().enumerate().map(reading).collect::<Vec<_>>());
    desk.write(
        "flat.npy",
        &[2, 96],
        &(0..192).map(|k| flat(k % 96) + if k < 96 { 20.0 } else { 80.0 }).collect::<Vec<_>>(),
    );
    desk.write("dark.npy", &[96], &[50.0; 96]);
    let scanner = "raw.npy --fan arc --source-axis 4 --source-detector 6 --bin-size 0.03";
    for (method, within) in [("fbp", 0.14), ("ct", 0.04)] {
        let said = desk.succeed(&format!(
            "{method} {scanner} --flat flat.npy --dark dark.npy --center auto -o out.npy --report report.json"
        ));
        assert!(
            said.contains("150 readings") && (desk.report()["center"].as_f64().unwrap() - 50.3).abs() < 0.1,
            "{said}"
        );
        let error = relative_distance(desk.read("out.npy").values(), &Phantom::emission().image(&geometry).unwrap());
        assert!(error < within, "{method}: {error}");
    }
    assert!(desk.succeed(&format!("fbp {scanner} -o out.npy")).contains("look like intensities"));
    assert!(desk.succeed("fbp raw.npy --angles 0:3.14 -o out.npy").contains("radians"));
}

#[test]
fn conversion_keeps_every_value() {
    let desk = Desk::new();
    let values = [0.1, 16_777_217.0, f64::INFINITY, -3.0];
    arrayfile::Destination::create(desk.path("in.npy")).unwrap().write(&[2, 2], &values, None).unwrap();
    assert!(desk.succeed("convert in.npy -o out.tif").contains("1 values are NaN or infinite"));
    assert_eq!(arrayfile::Source::open(desk.path("out.tif")).unwrap().read::<f64>().unwrap().values(), values);
}
