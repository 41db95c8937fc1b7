use experiments::{Axis, Curve, Error, Folder, Plot, Table};

#[test]
fn a_part_is_used_again_only_if_it_is_whole_and_has_the_same_settings() {
    let place = tempfile::tempdir().unwrap();
    let keep = |version: u32, fresh: f64| Folder::create(place.path())?.keep("a part", &version, || Ok(fresh));
    assert_eq!([keep(1, 0.1), keep(1, 0.2), keep(2, 0.3)].map(Result::unwrap), [0.1, 0.1, 0.3]);
    std::fs::write(place.path().join("parts/a-part.json"), "{\"format\":1,").unwrap();
    assert_eq!(keep(2, 0.4).unwrap(), 0.4);
}

#[test]
fn a_file_in_the_folders_place_is_named() {
    let file = tempfile::NamedTempFile::new().unwrap();
    assert!(matches!(Folder::create(file.path()), Err(Error::Write { path, .. }) if path == file.path()));
}

#[test]
fn tables_escape_their_cells() {
    let mut table = Table::new("T", ["a", "seconds", "b"]);
    table.push(["x, \"y\"", "1.5", "|K|"]);
    assert_eq!(table.csv(), "a,seconds,b\n\"x, \"\"y\"\"\",1.5,|K|\n");
    assert_eq!(table.without(&["seconds"]).markdown(), "T\n\n| a | b |\n| --- | --- |\n| x, \"y\" | \\|K\\| |\n");
}

#[test]
fn plots_survive_missing_and_degenerate_data() {
    for points in [vec![], vec![(1.0, 1.0)], vec![(0.0, 0.0), (1.0, f64::NAN), (2.0, 1e-300), (3.0, 1e300)]] {
        let plot = Plot::new("T", Axis::linear("x"), Axis::log("y")).with_curves([Curve::new("a < b", points)]);
        let svg = plot.svg().unwrap();
        assert!(svg.contains("a &lt; b") && !svg.contains("NaN"));
    }
}
