//! The commands in the README, the docs and `--help`.

use std::path::Path;

use linop::vector::relative_distance;
use tomo::{Geometry, Phantom, even_angles};

use crate::{Desk, messages, scan, stack_of_counts};

/// The arguments of each line that runs the command.
fn commands(text: &str) -> Vec<String> {
    let arguments = |line: &str| {
        let line = line.trim().split(" #").next()?;
        let starts = ["resolvent ", "cargo run --release -p resolvent -- "];
        starts.iter().find_map(|start| line.strip_prefix(start)).map(str::to_owned)
    };
    text.replace("\\\n", " ").lines().filter_map(arguments).collect()
}

fn page(name: impl AsRef<Path>) -> String {
    std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(name)).unwrap()
}

#[test]
fn every_example_is_understood() {
    let desk = Desk::new();
    let help = |arguments: &str| String::from_utf8(desk.run(arguments).stdout).unwrap();
    let overview = help("--help");
    let names = overview.lines().skip_while(|line| *line != "Commands:").skip(1).take_while(|line| !line.is_empty());
    let mut examples = Vec::new();
    for name in names
        .filter(|line| !line.starts_with("   "))
        .filter_map(|line| line.split_whitespace().next())
        .filter(|&name| name != "help")
    {
        let own = commands(&help(&format!("{name} --help")));
        assert!(own.iter().any(|example| example.starts_with(name)), "{name} has no example");
        examples.extend(own);
    }
    let docs = std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("../../docs"))
        .unwrap()
        .map(|entry| entry.unwrap().path());
    examples.extend(docs.filter(|path| path.is_file()).flat_map(|path| commands(&page(path))));
    assert!(examples.len() > 20);
    // The inputs are not there, which is status 1. Status 2 would be a mistake in the arguments.
    for example in examples.iter().filter(|example| !example.starts_with("demo") && !example.contains('$')) {
        let output = desk.run(example);
        assert_eq!(output.status.code(), Some(1), "{example}: {}", messages(&output));
    }
}

#[test]
fn the_readme_and_the_walk_through_run() {
    let desk = Desk::new();
    let geometry = Geometry::new(even_angles(91, 0.0, 182.0), 64).with_bin_size(2.0 / 64.0).with_center(33.2);
    let views: Vec<f32> =
        Phantom::emission().sinogram::<f32>(&geometry).unwrap().iter().map(|p| 100.0 + 900.0 * (-p).exp()).collect();
    for (index, view) in views.chunks(64).enumerate() {
        desk.write(&format!("projections/{index}.tif"), &[12, 64], &view.repeat(12));
    }
    for (name, level) in
        [("flats/1.tif", 990.0), ("flats/2.tif", 1010.0), ("darks/1.tif", 100.0), ("darks/2.tif", 100.0)]
    {
        desk.write(name, &[12, 64], &[level; 12 * 64]);
    }
    desk.write("prompts.npy", &[30, 48], &stack_of_counts([30, 1, 48]));
    desk.write("randoms.npy", &[30, 48], &[0.1; 30 * 48]);
    desk.write("attenuation.npy", &[30, 48], &[0.5; 30 * 48]);
    desk.write("fan.npy", &[64, 91], &views);
    desk.write("cells.tif", &[32, 32], &Phantom::head().image(&scan(1, 32)).unwrap());
    desk.write("psf.tif", &[3, 3], &[1.0, 2.0, 1.0, 2.0, 4.0, 2.0, 1.0, 2.0, 1.0]);

    for command in ["README.md", "docs/scans.md"].into_iter().flat_map(|name| commands(&page(name))) {
        desk.succeed(&command);
    }
    assert_eq!(desk.read("demo-pet.png").shape(), [256, 768]);
    let mut truth = Phantom::emission().image(&geometry).unwrap().repeat(12);
    linop::vector::scale(&mut truth, 2.0 / 64.0 / 0.65);
    assert!(relative_distance(desk.read("volume.tif").values(), &truth) < 0.1);
}
