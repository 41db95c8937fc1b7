use crate::Desk;

#[test]
fn bad_input_is_named_and_nothing_is_written() {
    let desk = Desk::new();
    let with = |value: f32| [vec![1.0; 7], vec![value], vec![1.0; 12]].concat();
    desk.write("good.npy", &[4, 5], &with(1.0));
    desk.write("nan.npy", &[4, 5], &with(f32::NAN));
    desk.write("negative.npy", &[4, 5], &with(-2.0));
    desk.write("turned.npy", &[5, 4], &with(1.0));
    desk.write("stack.npy", &[2, 2, 5], &with(f32::INFINITY));
    desk.write("huge.npy", &[4, 5], &[3e38; 20]);
    std::fs::write(desk.path("three.txt"), "0\n60\n120\n").unwrap();
    std::fs::write(desk.path("nan.txt"), "0\nNaN\n90\n135\n").unwrap();
    std::fs::write(desk.path("out.npy"), "kept").unwrap();
    for (arguments, words) in [
        ("pet nan.npy", "nan.npy: the value at view 1, bin 2 is NaN"),
        ("pet negative.npy", "is negative"),
        ("pet good.npy --background negative.npy", "negative.npy"),
        ("pet good.npy --factors turned.npy", "shape [5, 4] does not match"),
        ("pet absent.npy", "absent.npy"),
        ("pet good.npy --alpha -1", "--alpha"),
        ("pet good.npy --tol 0", "--tol"),
        ("pet good.npy --angles three.txt", "3 angles for 4 views"),
        ("pet good.npy --angles nan.txt", "nan.txt"),
        ("pet good.npy --angles 0-180", "A:B"),
        ("pet good.npy --bin-size 0", "bin size"),
        ("pet good.npy --center 900", "no live ray"),
        ("pet good.npy --fan flat --source-axis 9 --source-detector 20", "parallel"),
        ("ct good.npy --fan flat", "--source-axis"),
        ("ct good.npy --dark good.npy", "--flat"),
        ("ct good.npy --flat turned.npy", "frames"),
        ("ct good.npy --flat good.npy --dark good.npy", "above the dark"),
        ("ct good.npy --axes views,slices,bins", "axes"),
        ("fbp good.npy --size 3000000", "size"),
        ("fbp good.npy --size 4000 --memory 20M", "memory"),
        ("fbp stack.npy", "slice 1, view 0, bin 2"),
        ("fbp stack.npy --slices 1:3", "0:2"),
        ("fbp good.npy --report good.npy", "replace an input"),
        ("fbp good.npy --report out.npy", "different names"),
        ("fbp good.npy --report missing/report.json", "report"),
        ("backproject huge.npy", "finite"),
        ("project good.npy --bins 5", "--views"),
        ("project good.npy --bins 1000000 --views 1000000", "memory"),
    ] {
        desk.refuse(&format!("{arguments} -o out.npy"), words);
        assert_eq!(std::fs::read(desk.path("out.npy")).unwrap(), b"kept");
    }
    desk.refuse("fbp good.npy -o ./good.npy", "input");
    desk.refuse("pet absent.npy -o missing/out.npy", "missing");
    desk.refuse("fbp good.npy -o out.jpg", ".npy");
}
