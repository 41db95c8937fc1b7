use experiments::spectral::{Settings, study};
use experiments::{Folder, Size};

#[test]
fn the_small_study_gives_the_same_table() {
    let place = tempfile::tempdir().unwrap();
    study(&Folder::create(place.path()).unwrap(), Size::Tiny, Settings::default()).unwrap();
    let table = std::fs::read_to_string(place.path().join("spectral.csv")).unwrap();
    let rows: Vec<Vec<&str>> = table.lines().skip(1).map(|line| line.split(',').collect()).collect();
    let number = |cell: &str| cell.parse::<f64>().unwrap();
    // The last digits depend on the CPU's vector instructions, and so does the course of the search for alpha.
    let steady = rows.iter().filter(|row| row[1] != "diagonal").map(|row| {
        let inserts = row[6..].iter().filter(|cell| !cell.is_empty()).map(|cell| format!(" {:.0}", number(cell)));
        format!("{}, {}: error {:.0}%{}", row[0], row[1], number(row[4]), inserts.collect::<String>())
    });
    insta::assert_snapshot!(steady.collect::<Vec<_>>().join("\n"));
    // The marked region has so few pixels here that the search can only come close.
    for material in rows.chunks(4) {
        let [diagonal, full] = [2, 3].map(|method| number(material[method][3]));
        assert!((diagonal / full - 1.0).abs() < 0.2, "the noise does not match in {material:?}");
    }
}
