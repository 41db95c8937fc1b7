use std::fs;
use std::sync::{Arc, Mutex};

use experiments::pet::{Reference, study};
use experiments::{Folder, Size};

/// A Markdown table without its timings, and without the default solver, which has its own tests.
fn steady(markdown: &str) -> String {
    let rows: Vec<Vec<_>> = markdown.lines().skip(2).map(|line| line.split('|').map(str::trim).collect()).collect();
    let line = |row: &Vec<&str>| {
        let cells = row.iter().zip(&rows[0]).filter(|(_, name)| !["", "seconds", "fastest"].contains(name));
        cells.map(|(cell, _)| *cell).collect::<Vec<_>>().join(" | ").trim_end().to_owned() + "\n"
    };
    rows.iter().filter(|row| !["default", "---"].contains(&row[1])).map(line).collect()
}

#[test]
fn the_small_study_writes_its_tables_and_resumes() {
    let (place, heard) = (tempfile::tempdir().unwrap(), Arc::new(Mutex::new(Vec::new())));
    let read = |name: &str| fs::read_to_string(place.path().join(name)).unwrap();
    let page = study(&Folder::create(place.path()).unwrap(), Size::Tiny, Reference::Default).unwrap();
    for table in ["table1", "table2", "table3"] {
        insta::assert_snapshot!(table, steady(&read(&format!("{table}.md"))));
        let csv = read(&format!("{table}.csv"));
        assert!(csv.starts_with("method,alpha,epsilon,projections,seconds,parameters,paper_projections,"));
        assert!(
            csv.contains("\ndefault,")
                && !csv.lines().any(|line| line.starts_with("default,") && line.contains("missed"))
        );
    }
    for row in read("minimisers.csv").lines().skip(1) {
        let gap: f64 = row.rsplit(',').nth(1).unwrap().parse().unwrap();
        assert!((0.0..0.1).contains(&gap), "{row}");
    }
    let html = fs::read_to_string(page).unwrap();
    let shown: Vec<_> = html.split("src=\"").skip(1).filter_map(|rest| rest.split('"').next()).collect();
    assert!(shown.len() > 20 && shown.iter().all(|name| place.path().join(name).is_file()));

    let lost = "CP-E--sigma-0.2--at-alpha-0.08-to-0.004.json";
    fs::remove_file(place.path().join("parts").join(lost)).unwrap();
    let (before, log) = (steady(&read("table1.md")), heard.clone());
    let folder =
        Folder::create(place.path()).unwrap().with_progress(move |line| log.lock().unwrap().push(line.to_owned()));
    study(&folder, Size::Tiny, Reference::Default).unwrap();
    heard.lock().unwrap().retain(|line| !line.starts_with("method "));
    assert_eq!(*heard.lock().unwrap(), ["CP-E (sigma 0.2) at alpha 0.08 to 0.004"]);
    assert_eq!(steady(&read("table1.md")), before);
}
