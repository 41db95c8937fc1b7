//! Several processes on this machine against one.

use std::process::Output;

use linop::vector::relative_distance;

use crate::{BINARY, Desk, messages, stack_of_counts};

const SHAPE: [usize; 3] = [20, 7, 24];

fn mpirun(desk: &Desk, ranks: usize, arguments: &str) -> Output {
    // Open MPI's flags: shared memory only, whatever the cores and the user, and an end to a job that hangs.
    let launch = format!(
        "--oversubscribe --allow-run-as-root --timeout 60 --mca btl self,vader --mca pml ob1 --mca mpi_yield_when_idle 1 -n {ranks}"
    );
    desk.command("mpirun", &format!("{launch} '{BINARY}' {arguments} --threads 1")).output().unwrap()
}

#[test]
fn one_two_and_three_ranks_agree_with_a_single_process() {
    let desk = Desk::new();
    desk.write("stack.npy", &SHAPE, &stack_of_counts(SHAPE));
    for job in [
        "fbp --center auto",
        "fbp --slices 0:2",
        "pet",
        "pet --couple-slices --slice-spacing 2",
        "ct --couple-slices --slices 2:6",
    ] {
        let alone = desk.result(&format!("{job} stack.npy --report report.json"));
        let report = desk.report();
        for ranks in 1..=3 {
            let output = mpirun(&desk, ranks, &format!("{job} stack.npy -o shared.npy --report report.json"));
            assert!(output.status.success(), "{job} on {ranks}: {}", messages(&output));
            assert!(relative_distance(desk.read("shared.npy").values(), &alone) < 1e-5, "{job} on {ranks}");
            assert!(
                ["status", "iterations", "alpha", "center"].iter().all(|field| desk.report()[field] == report[field])
            );
            let [shared, single] = [&desk.report(), &report].map(|report| report["objective"].as_f64().unwrap_or(1.0));
            assert!((shared / single - 1.0).abs() < 1e-5, "{job} on {ranks}");
            assert_eq!(desk.listing(), ["report.json", "result.npy", "shared.npy", "stack.npy"]);
        }
    }
}

#[test]
fn a_failing_rank_ends_the_job_with_its_message() {
    let (desk, mut counts) = (Desk::new(), stack_of_counts(SHAPE));
    counts[6 * 24] = f32::NAN;
    desk.write("stack.npy", &SHAPE, &counts);
    let output = mpirun(&desk, 3, "pet stack.npy --alpha 1 --couple-slices -o out.npy");
    assert!(
        output.status.code() == Some(1) && messages(&output).contains("rank 2: stack.npy: the value at slice 6"),
        "{}",
        messages(&output)
    );
    assert!(!desk.path("out.npy").exists());
}
