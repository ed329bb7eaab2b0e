//! `check`.

use super::{Desk, assert_near, rough};
use crate::support::{shared, terrella};

#[test]
fn the_reference_earth_has_one_fault_which_is_its_seam() {
    let Some(earth) = shared("reference-earth") else { return };
    let report = terrella("check --json").arg(earth).succeeds().json();
    let [seam] = &report["findings"].as_array().unwrap()[..] else { panic!("{report}") };
    assert_eq!([&seam["kind"], &seam["layer"], &seam["tile"]], ["seam", "Elev_mod", "14/298/423"]);
    assert_near(seam["lat"].as_f64().unwrap(), 37.44140625, 1e-9);
    assert_near(seam["lng"].as_f64().unwrap(), -105.6, 0.011);
}

#[test]
fn sparse_add_ons_get_only_warnings() {
    for add_on in ["ssv", "nassp", "ssu-2010"] {
        let Some(folder) = shared(&format!("corpus/{add_on}")) else { return };
        let report = terrella("check --json").arg(folder).succeeds().json();
        assert!(report["errors"] == 0 && report["warnings"] != 0, "{report}");
    }
}

#[test]
fn each_kind_of_fault_is_found_at_its_tile() {
    let desk = Desk::new();
    desk.heights("h.png", [1024, 512], rough);
    desk.picture("sea.png", [8, 4], |_, _| [255; 3]);
    desk.run("bake -o P --loose --height h.png --water sea.png --clouds sea.png");
    desk.assert_faultless("P");

    let copy =
        |from: &str, to: &str| desk.write(&format!("P/{to}"), desk.read(&format!("P/{from}")));
    let change_node = |name: &str, row: usize, column: usize, raw: i16| {
        let mut file = desk.read(name);
        file[100 + 2 * (259 * row + column)..][..2].copy_from_slice(&raw.to_le_bytes());
        desk.write(name, file);
    };
    desk.write("P/Cloud/04/000000/000001.dds", "junk");
    copy("Surf/02/000000/000000.dds", "Surf/03/000000/000000.dds");
    copy("Cloud/04/000000/000000.dds", "Surf/04/000000/000001.dds");
    copy("Surf/04/000000/000000.dds", "Surf/06/000001/000001.dds");
    copy("Mask/04/000000/000000.dds", "Mask/07/000001/000001.dds");
    copy("Elev/04/000000/000000.elv", "Elev_mod/09/000003/000003.elv");
    std::fs::remove_file(desk.path("P/Elev/01/000000/000000.elv")).unwrap();
    change_node("P/Elev/05/000000/000003.elv", 100, 257, 1900);
    change_node("P/Elev/05/000001/000001.elv", 129, 129, 20_000);
    desk.write("P/Label/05/000000/000000.lab", "C -10 10 NaN Astray\n");
    desk.write("P/Label.cfg", "C x S 1 2 3 Capital");
    desk.write("P/Archive/Mask.tree", "TX");
    let config = String::from_utf8(desk.read("P/P.cfg")).unwrap();
    desk.write("P/P.cfg", config.replace("MaxPatchResolution = 21", "MaxPatchResolution = 6"));

    let outcome = desk.command("check P --json").run();
    let report = outcome.json();
    let summary = |finding: &serde_json::Value| {
        ["severity", "kind", "layer", "tile"]
            .map(|key| finding[key].as_str().unwrap_or("-"))
            .join(" ")
    };
    let found: Vec<String> = report["findings"].as_array().unwrap().iter().map(summary).collect();
    assert_eq!(
        found,
        [
            "error broken-archive - -",
            "error unreadable Cloud 4/0/1",
            "warning hidden-by-config - -",
            "warning wrong-size Surf 3/0/0",
            "warning wrong-encoding Surf 4/0/1",
            "warning missing-mask Surf 6/1/1",
            "warning mask-without-surf Mask 7/1/1",
            "warning missing-root Elev 1/0/0",
            "warning seam Elev 5/0/3",
            "warning spike Elev 5/1/1",
            "warning mod-without-elev Elev_mod 9/3/3",
            "warning label-outside Label 5/0/0",
        ]
    );
    assert_eq!([&report["findings"][9]["lat"], &report["findings"][9]["lng"]], [-45.0; 2]);
    assert_eq!(outcome.status, Some(1));
}
