//! Every text input gives the same result however it was saved.

use super::*;

/// Turns a text whose names are marked into a file.
type Save = fn(&str) -> Vec<u8>;

const WAYS: [(&str, Save); 5] = [
    ("a BOM, CRLF and upper case", |text| {
        format!("\u{feff}{}\n", outside_names(text, str::to_uppercase)).replace('\n', "\r\n").into()
    }),
    ("UTF-16, tabs and lower case", |text| {
        let text = outside_names(text, |words| words.to_lowercase().replace(' ', "\t"));
        format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect()
    }),
    ("UTF-16 with no BOM, big end first", |text| {
        unmarked(text).encode_utf16().flat_map(u16::to_be_bytes).collect()
    }),
    // It has these letters where Unicode has them.
    ("Windows-1252 and CR", |text| {
        unmarked(text).replace('\n', "\r").chars().map(|letter| letter as u8).collect()
    }),
    ("blank lines", |text| format!("\n{}\n\n", unmarked(text).replace('\n', " \n\n")).into()),
];

fn outside_names(text: &str, change: impl Fn(&str) -> String) -> String {
    let parts = text.split(['«', '»']).enumerate();
    parts.map(|(index, part)| if index % 2 == 0 { change(part) } else { part.to_owned() }).collect()
}

/// The picture, the list of bodies and vessels, and the height of the levelled ground.
fn outcome(root: &Root) -> (Vec<u8>, String, String) {
    assert_eq!(root.render().succeeds().stderr, "");
    let info = root.command("info --json").arg(SCENARIO).succeeds().json();
    let height = root.command("height --at 0N,180E").arg(SCENARIO).succeeds().stdout;
    (root.read("out.png"), format!("{}{}", info["bodies"], info["scenario"]), height)
}

#[test]
fn an_installation_is_the_same_however_its_files_were_saved() {
    let plain = outcome(&Root::new());
    assert!(plain.1.contains("Zoë") && plain.1.contains("Pebble"), "{}", plain.1);
    assert_eq!(plain.2.trim().parse(), Ok(40.0));
    for (way, save) in WAYS {
        assert!(outcome(&Root::saved(|_, text| save(text))) == plain, "{way}");
    }
}

#[test]
fn a_picture_shows_the_want_of_any_file_that_is_drawn() {
    let picture_without = |lost: &str| {
        let root =
            Root::saved(|name, text| unmarked(if name.ends_with(lost) { "" } else { text }).into());
        root.render().succeeds();
        root.read("out.png")
    };
    let whole = picture_without("nothing");
    for lost in ["Label.cfg", ".mkr", ".lab", "Port.cfg", "Kite.cfg", ".msh"] {
        assert!(picture_without(lost) != whole, "{lost}");
    }
}

#[test]
fn names_in_another_code_page_are_reported_and_never_baked() {
    // These letters in Windows-1252 are the bytes of Москва in Windows-1251.
    let save = |text: &str| WAYS[3].1(&text.replace("Añasco", "Ìîñêâà"));
    let root = Root::saved(|_, text| save(text));
    let warning = root.render().succeeds().stderr;
    assert!(warning.contains("Sites.mkr: line 7") && warning.contains("UTF-8"), "{warning}");
    root.put("places.csv", save("name,lat,lng\nAñasco,1,2"));
    let refusal = root.command("bake -o P --labels places.csv").fails(1);
    assert!(refusal.contains("places.csv: line 2") && refusal.contains("UTF-8"), "{refusal}");
}

#[test]
fn world_files_label_tables_and_points_are_the_same_however_they_were_saved() {
    let outcome = |save: Save, table: &str| {
        let root = Root::new();
        let slope = image::ImageBuffer::from_fn(16, 16, |x, _| image::Luma([100 * x as u16]));
        slope.save(root.0.path().join("slope.png")).unwrap();
        root.put("slope.pgw", save("1.0e0\n0\n0\n-1\n10.5\n15.5"));
        root.put("places.csv", save(table));
        root.command("bake -o P --height slope.png --labels places.csv --max-level 4 --blend 0")
            .succeeds();
        let heights = root.command("height P").input(save("8N, 18E\n8 20.0")).succeeds().stdout;
        root.command("export P --layer Label --bounds 0,0,90,90 --level 4 -o out.csv").succeeds();
        (root.read("P/Archive/Elev.tree"), root.read("out.csv"), heights)
    };
    let table = "name,lat,lng\n«Évora»,8.5,18.25";
    let plain = outcome(|text| unmarked(text).into(), table);
    assert!(String::from_utf8_lossy(&plain.1).contains("Évora,8.5,18.25"));
    let heights: Vec<f64> = plain.2.lines().map(|line| line.parse().unwrap()).collect();
    assert!((heights[0] - 750.0).abs() < 5.0 && (heights[1] - 950.0).abs() < 5.0, "{heights:?}");
    for (way, save) in WAYS {
        assert!(outcome(save, table) == plain, "{way}");
    }
    let spreadsheet = "«My places»\n\nLongitude;Name;Latitude\n18,25;«Évora»;8,5";
    assert!(outcome(WAYS[0].1, spreadsheet) == plain);
}
