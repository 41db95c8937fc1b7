use std::process::{Child, Stdio};
use std::time::Duration;

use linop::vector::relative_distance;

use crate::{BINARY, Desk, messages, stack_of_counts};

const SHAPE: [usize; 3] = [48, 24, 48];
/// Slow enough to be caught half way.
const SLOW: &str = "pet stack.npy --tol 1e-4 --threads 1";

fn desk_with_stack() -> Desk {
    let desk = Desk::new();
    desk.write("stack.npy", &SHAPE, &stack_of_counts(SHAPE));
    desk
}

fn start(desk: &Desk, arguments: &str) -> Child {
    // A child of a background job would ignore Ctrl-C, unless its parent handles it. Only the first call succeeds.
    let _ = ctrlc::set_handler(|| std::process::exit(130));
    desk.command(BINARY, arguments).stderr(Stdio::piped()).spawn().unwrap()
}

fn wait_for(desk: &Desk, file: &str) {
    assert!((0..60_000).any(|_| {
        std::thread::sleep(Duration::from_millis(1));
        desk.path(file).exists()
    }));
}

fn interrupt(desk: &Desk, child: &Child) {
    assert!(desk.command("sh", &format!("-c 'kill -INT {}'", child.id())).status().unwrap().success());
}

#[test]
fn slabs_ranges_and_axis_orders_give_the_same_slices() {
    let desk = desk_with_stack();
    let whole = desk.result("pet stack.npy --report report.json");
    assert_eq!(desk.read("result.npy").shape(), [24, 48, 48]);
    assert_eq!(desk.result("pet stack.npy --memory 12.6M"), whole);
    assert_eq!(desk.result("pet stack.npy --slices 20:"), whole[20 * 48 * 48..]);

    let counts = stack_of_counts(SHAPE);
    let by_slice: Vec<f32> =
        (0..24 * 48).flat_map(|row| &counts[(row % 48 * 24 + row / 48) * 48..][..48]).copied().collect();
    desk.write("turned.npy", &[24, 48, 48], &by_slice);
    assert_eq!(desk.result("pet turned.npy --axes slices,views,bins"), whole);
    desk.write("single.npy", &[48, 48], &by_slice[..48 * 48]);
    assert_eq!(desk.result(&format!("pet single.npy --alpha {}", desk.report()["alpha"])), whole[..48 * 48]);
}

#[test]
fn slices_that_lie_far_apart_are_hardly_coupled() {
    let desk = desk_with_stack();
    let [alone, far, near] = ["", "--couple-slices --slice-spacing 1e4", "--couple-slices"]
        .map(|coupling| desk.result(&format!("pet stack.npy --slices 0:3 --tol 1e-3 {coupling}")));
    assert!(relative_distance(&far, &alone) < 2e-3 && relative_distance(&near, &alone) > 0.05);
    desk.refuse("pet stack.npy --couple-slices --memory 13M -o out.npy", "mpirun");
}

#[test]
fn a_killed_run_resumes_to_the_same_result_and_only_with_the_same_inputs() {
    let desk = desk_with_stack();
    let mut child = start(&desk, &format!("{SLOW} -o out.npy"));
    wait_for(&desk, "out.npy.unfinished/1.npy");
    desk.refuse(&format!("{SLOW} -o out.npy --resume"), "another run");
    child.kill().unwrap();
    child.wait().unwrap();
    assert_eq!(desk.listing(), ["out.npy.unfinished", "stack.npy"]);

    desk.refuse(&format!("{SLOW} -o out.npy"), "--resume");
    desk.refuse(&format!("{SLOW} -o out.npy --resume --alpha 3"), "alpha was not given and is 3");
    std::fs::rename(desk.path("stack.npy"), desk.path("original.npy")).unwrap();
    desk.write("stack.npy", &SHAPE, &vec![1.0; SHAPE.iter().product()]);
    desk.refuse(&format!("{SLOW} -o out.npy --resume"), "stack.npy has changed");
    std::fs::rename(desk.path("original.npy"), desk.path("stack.npy")).unwrap();

    // A crash can cut a file short.
    std::fs::File::options().write(true).open(desk.path("out.npy.unfinished/0.npy")).unwrap().set_len(500).unwrap();
    assert!(desk.succeed("pet stack.npy --tol 1e-4 -o out.npy --resume").contains("resuming"));
    assert_eq!(desk.listing(), ["out.npy", "stack.npy"]);
    assert_eq!(desk.read("out.npy").values(), desk.result("pet stack.npy --tol 1e-4"));
}

#[test]
fn a_run_stored_in_format_1_resumes() {
    let desk = Desk::new();
    desk.write("stack.npy", &[1, 2, 1], &[3.0, 4.0]);
    let stack = std::fs::File::options().write(true).open(desk.path("stack.npy")).unwrap();
    stack.set_modified(std::time::UNIX_EPOCH + Duration::from_secs(9)).unwrap();
    desk.write("out.npy.unfinished/0.npy", &[1, 1], &[77.0]);
    let slice = r#"{"status": "converged", "iterations": 400, "projections": 6.0, "objective": null, "alpha": null, "distance": 0.001, "ignored_rays": 0}"#;
    std::fs::write(desk.path("out.npy.unfinished/0.json"), slice).unwrap();
    let store = |format: u32| {
        let inputs = format!(
            r#"[{{"name": "stack.npy", "bytes": {}, "modified": 9000000000}}]"#,
            stack.metadata().unwrap().len()
        );
        let settings = r#"{"command": "pet", "input": "stack.npy"}"#;
        let manifest = format!(
            r#"{{"format": {format}, "settings": {settings}, "inputs": {inputs}, "chosen": {{"alpha": 0.125}}}}"#
        );
        std::fs::write(desk.path("out.npy.unfinished/run.json"), manifest).unwrap();
    };
    store(2);
    desk.refuse("pet stack.npy -o out.npy --resume", "format 2");
    store(1);
    desk.succeed("pet stack.npy -o out.npy --resume --report report.json");
    assert!(relative_distance(desk.read("out.npy").values(), &[77.0, 4.0]) < 1e-5);
    assert!(desk.report()["alpha"] == 0.125 && desk.report()["iterations"] == 400);
}

#[test]
fn a_write_that_fails_leaves_no_output_and_keeps_the_slices() {
    let desk = desk_with_stack();
    // A limit on the size of a file lets the slices through and stops the volume, as a filling disk does.
    let cramped = desk
        .command("sh", &format!("-c \"trap '' XFSZ; ulimit -f 64; exec '{BINARY}' fbp stack.npy -o out.npy\""))
        .output()
        .unwrap();
    assert!(cramped.status.code() == Some(1) && messages(&cramped).contains("--resume"), "{}", messages(&cramped));
    assert_eq!(desk.listing(), ["out.npy.unfinished", "stack.npy"]);
    assert!(desk.succeed("fbp stack.npy -o out.npy --resume").contains("24 of 24"));
    assert_eq!(desk.read("out.npy").values(), desk.result("fbp stack.npy"));
}

#[test]
fn ctrl_c_keeps_the_finished_slices_of_a_stack() {
    let desk = desk_with_stack();
    let child = start(&desk, &format!("{SLOW} -o out.npy"));
    wait_for(&desk, "out.npy.unfinished/0.npy");
    interrupt(&desk, &child);
    let output = child.wait_with_output().unwrap();
    assert!(output.status.code() == Some(130) && messages(&output).contains("--resume"), "{}", messages(&output));
    assert_eq!(desk.listing(), ["out.npy.unfinished", "stack.npy"]);
}

#[test]
fn ctrl_c_writes_the_current_image() {
    let desk = desk_with_stack();
    let mut child = start(&desk, "pet stack.npy --couple-slices --tol 1e-12 -o out.npy --report report.json");
    // The line about alpha shows that the run has begun.
    std::io::Read::read_exact(child.stderr.as_mut().unwrap(), &mut [0]).unwrap();
    interrupt(&desk, &child);
    assert_eq!(child.wait_with_output().unwrap().status.code(), Some(130));
    assert!(desk.report()["status"] == "interrupted" && desk.read("out.npy").values().iter().any(|&value| value > 0.0));
}

#[test]
fn dead_rows_of_the_detector_give_blank_slices_and_a_warning() {
    let desk = Desk::new();
    let intensities: Vec<f32> = stack_of_counts([20, 5, 24]).iter().map(|p| 100.0 * (-0.02 * p).exp()).collect();
    desk.write("raw.npy", &[20, 5, 24], &intensities);
    desk.write("flat.npy", &[5, 24], &[0.0, 100.0, 0.0, 100.0, 100.0].map(|level| [level; 24]).concat());
    for job in ["fbp", "ct", "ct --regularizer huber"] {
        assert!(desk.succeed(&format!("{job} raw.npy --flat flat.npy -o out.npy")).contains("960 readings"));
        let blank: Vec<bool> = desk.read("out.npy").values().chunks(576).map(|slice| slice == [0.0; 576]).collect();
        assert_eq!(blank, [true, false, true, false, false]);
    }
    desk.write("flat.npy", &[5, 24], &[0.0; 120]);
    desk.refuse("fbp raw.npy --flat flat.npy -o out.npy", "above the dark");
}
