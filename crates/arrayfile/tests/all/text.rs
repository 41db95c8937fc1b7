use arrayfile::{Error, read_list, read_table};
use proptest::prelude::*;

use crate::{assert_refused, file_with, seeded};

fn list(content: impl AsRef<[u8]>) -> Result<Vec<f64>, Error> {
    read_list(file_with("angles.txt", content).1)
}

#[test]
fn one_list_in_many_spellings() {
    let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect::<Vec<_>>();
    let encoded = [
        utf16("\u{feff}0\r\n12.5\r\n-90\r\n", u16::to_le_bytes),
        utf16("0 12.5 -90", u16::to_be_bytes),
        b"Winkel in \xb0\n0\xb0\n12,5\xb0\n\x9690\xb0\n".to_vec(),
    ];
    let typed = [
        "\u{feff}0\r\n12.5\r\n-90\r\n\u{1a}",
        "0\r12.5\r-90",
        "# scan 3\nAngle (deg)\n\n0 # first\n+1.25e1\n\u{2212}90\n",
        "I0\n0\n1.25D1\n-90",
        "0, 12.5, -90,",
        "[0, 12.5, -90]",
        "0\t12,5\t-90",
        "0 12,5 -90",
        "sep=;\n;0;12,5;-90;\n;;;\n",
        "\"0\",\"12,5\",\"-90\"",
        "0,00\n12,50\n-90,00",
        "angle\n0,0\n12,5\n-90,0",
    ];
    for content in encoded.into_iter().chain(typed.map(Vec::from)) {
        assert_eq!(list(&content).unwrap(), [0.0, 12.5, -90.0], "{}", String::from_utf8_lossy(&content));
    }
    assert!(list("0\nNaN").unwrap()[1].is_nan());
}

#[test]
fn doubt_is_never_settled_in_silence() {
    for (content, words) in [
        ("0,5\n1,5\n", "`0,5` in line 1 may be two numbers"),
        ("500\t1,200", "decimals or thousands"),
        ("1.5;2,5", "mixes decimal points and commas"),
        ("O.5\n1\n", "line 1: `O.5` is not a number"),
        ("1\n2\nthree\n", "line 3: `three`"),
        ("1\n#N/A\n3\n", "line 2: `#N/A`"),
        ("NA\n2\n", "line 1"),
        ("1;;3", "a cell is empty"),
        ("1 2\n3\n", "line 2: it has 1 numbers"),
        ("about 2\n3\n", "header or a row"),
        ("x 2\n3 4\n", "header or a row"),
        ("view,angle\n0,10\n1,20\n", "one row or one column"),
        ("angle\n", "empty"),
        ("", "empty"),
    ] {
        assert_refused(list(content), words);
    }
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn a_table_survives_every_dialect(
        rows in prop::collection::vec(prop::array::uniform3(-1e6..1e6), 1..5),
        (separator, mark) in prop::sample::select(&[(",", "."), (", ", "."), (";", ","), ("\t", ","), ("  ", ".")]),
        end in prop::sample::select(&["\n", "\r\n", "\r"]),
        header in prop::sample::select(&["", "% 1 2", "Spectrum of tube 2"]),
    ) {
        let line = |row: &[f64; 3]| row.map(|value| value.to_string().replace('.', mark)).join(separator);
        let lines: Vec<_> = [header.into()].into_iter().chain(rows.iter().map(line)).collect();
        let table = read_table(file_with("a.csv", lines.join(end)).1).unwrap();
        prop_assert_eq!(table.into_parts(), (vec![rows.len(), 3], rows.concat()));
    }
}
