//! `pack` and `unpack`.

use super::Desk;
use crate::support::shared;

#[test]
fn the_reference_earth_survives_unpacking_and_packing() {
    let Some(earth) = shared("reference-earth") else { return };
    let desk = Desk::new();
    desk.copy_in(&earth.join("Textures/Earth"), "First");
    desk.run("unpack First");
    std::fs::remove_dir_all(desk.path("First/Archive")).unwrap();
    desk.run("pack First");
    desk.copy_in(&desk.path("First/Archive"), "Second/Archive");
    desk.run("unpack Second");

    let table = std::fs::read_to_string(earth.join("tiles.csv")).unwrap();
    for row in table.lines().skip(1) {
        let [layer, level, ilat, ilng, _, crc] = row.split(',').collect::<Vec<_>>()[..] else {
            panic!("{row}")
        };
        let extension = match layer {
            "Elev" | "Elev_mod" => "elv",
            "Label" => "lab",
            _ => "dds",
        };
        let file =
            desk.read(&format!("Second/{layer}/{level:0>2}/{ilat:0>6}/{ilng:0>6}.{extension}"));
        assert_eq!(crc32fast::hash(&file), u32::from_str_radix(crc, 16).unwrap(), "{row}");
    }
    assert_eq!(desk.files("Second").len(), table.lines().count() - 1 + 6);
}

#[test]
fn packing_keeps_what_the_archive_holds_at_any_depth() {
    let desk = Desk::new();
    let [deep, shallow, added] = ["25/2097151/4194303", "05/000001/000002", "21/000000/000000"]
        .map(|tile| format!("P/Label/{tile}.lab"));
    desk.write(&deep, "deep");
    desk.write(&shallow, "old");
    desk.run("pack P");
    std::fs::remove_file(desk.path(&deep)).unwrap();
    desk.write(&shallow, "new");
    desk.write(&added, "added");
    desk.run("pack P Label");
    std::fs::remove_dir_all(desk.path("P/Label")).unwrap();
    desk.run("pack P label -e -L12");
    assert_eq!(desk.files("P/Label").len(), 1);
    desk.run("unpack P");
    assert_eq!(
        [&deep, &shallow, &added].map(|name| desk.read(name)),
        [&b"deep"[..], b"new", b"added"]
    );
}

#[test]
fn neither_direction_destroys_a_good_tile() {
    let desk = Desk::new();
    desk.picture("day.png", [8, 4], |x, _| [30 * x as u8; 3]);
    desk.run("bake -o P --loose --surf day.png");
    desk.run("pack P");
    let (archive, [west, east]) = (
        desk.read("P/Archive/Surf.tree"),
        [0, 1].map(|ilng| format!("P/Surf/04/000000/00000{ilng}.dds")),
    );
    let good = desk.read(&west);
    desk.write(&west, &good[..1000]);
    desk.write(&east, "");
    let warnings = desk.command("pack P").succeeds().stderr;
    assert!(warnings.contains("Surf 4/0/0") && warnings.contains("Surf 4/0/1"), "{warnings}");
    assert!(desk.read("P/Archive/Surf.tree") == archive);

    assert!(desk.command("unpack P").succeeds().stderr.contains("--force"));
    assert_eq!(desk.read(&west).len(), 1000);
    desk.run("unpack P --force");
    assert!(desk.read(&west) == good);

    desk.write("P/Archive/Surf.tree", &archive[..20]);
    assert!(desk.command("pack P").fails(1).contains("Surf.tree"));
    assert_eq!(desk.read("P/Archive/Surf.tree").len(), 20);
}
