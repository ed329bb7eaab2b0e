//! `terrella bench`: what it counts and writes. How fast it is belongs to the benchmarks.

use std::path::Path;

use serde_json::Value;
use tempfile::TempDir;

use crate::support::tile_files::{elv_u8, put, solid_dds};
use crate::support::{shared, terrella};

/// Two Surf tiles and one Elev tile, on a disk.
fn small_planet(config: &str) -> TempDir {
    let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let name = folder.path().file_stem().unwrap().to_str().unwrap();
    put(folder.path(), &format!("{name}.cfg"), config);
    for column in 0..2 {
        let tile = solid_dds("DXT1", 512, false, [200, 100, 0]);
        put(folder.path(), &format!("Surf/04/000000/00000{column}.dds"), tile);
    }
    put(folder.path(), "Elev/04/000000/000001.elv", elv_u8(1.0, 0.0, |column, _| column as u8));
    folder
}

fn bench(planet: &Path, words: &str) -> Value {
    terrella("bench --json").arg(planet).words(words).succeeds().json()
}

#[track_caller]
fn assert_is_spread(spread: &Value) {
    let times = ["p50", "p95", "p99", "max"].map(|key| spread[key].as_f64().unwrap());
    assert!(times[0] > 0.0 && times.is_sorted(), "{spread}");
}

#[test]
fn every_stored_tile_is_loaded_in_each_round() {
    let Some(earth) = shared("reference-earth") else { return };
    let json = bench(&earth, "--only tiles --rounds 2 --workers 3");
    assert_eq!(Vec::from_iter(json.as_object().unwrap().keys()), ["tiles"]);
    let tiles = &json["tiles"];
    let listed = std::fs::read_to_string(earth.join("tiles.csv")).unwrap();
    for layer in ["Surf", "Mask", "Cloud", "Elev", "Elev_mod", "Label"] {
        let count = listed.lines().filter(|line| line.starts_with(&format!("{layer},"))).count();
        assert_eq!(tiles["layers"][layer]["count"], 2 * count, "{layer}");
    }
    assert_eq!(tiles["count"], 2 * (listed.lines().count() - 1));
    assert_eq!([&tiles["workers"], &tiles["failed"]], [3, 0]);
    let [count, seconds, rate] =
        ["count", "seconds", "per_second"].map(|key| tiles[key].as_f64().unwrap());
    assert!((rate * seconds - count).abs() < 1e-6);
    for stage in ["queue", "read", "inflate", "decode", "total"] {
        assert_is_spread(&tiles["layers"]["Elev"]["us"][stage]);
    }
}

#[test]
fn loose_files_and_archives_are_also_measured_apart() {
    let Some(earth) = shared("reference-earth") else { return };
    let add_on = small_planet("");
    let words = "bench --json --only tiles --layer surf --rounds 1 --overlay";
    let tiles = &terrella(words).arg(add_on.path()).arg(earth).succeeds().json()["tiles"];
    let sources = &tiles["layers"]["Surf"]["sources"];
    assert_eq!(
        [&tiles["count"], &sources["loose"]["count"], &sources["archive"]["count"]],
        [173, 2, 171]
    );
    assert_eq!([&tiles["alone"]["loose"]["count"], &tiles["alone"]["archive"]["count"]], [2, 173]);
    assert_eq!(sources["loose"]["us"]["inflate"]["max"], 0.0);
}

#[test]
fn a_damaged_tile_is_reported_once_and_not_counted_as_loaded() {
    let planet = small_planet("");
    put(planet.path(), "Surf/05/000001/000002.dds", "DDS ");
    let outcome = terrella("bench --json --only tiles --rounds 3").arg(planet.path()).succeeds();
    assert_eq!(outcome.stderr.matches("Surf 5/1/2").count(), 1, "{}", outcome.stderr);
    let tiles = &outcome.json()["tiles"];
    assert_eq!([&tiles["count"], &tiles["failed"]], [9, 3]);
}

#[cfg(target_os = "linux")]
#[test]
fn cold_needs_files() {
    assert_eq!(
        bench(small_planet("").path(), "--only tiles --cold --rounds 2")["tiles"]["count"],
        6
    );
    assert!(terrella("bench --only tiles --cold").fails(1).contains("files on a disk"));
}

#[test]
fn each_view_starts_from_empty_memory_and_matches_render() {
    let planet = small_planet("");
    let table = "Views\r\nAlt;Name;Longitude;Latitude;Pitch\r\n9000,5;one;90;10;-20\r\n9000,5;two;90;10;-20";
    let utf16: Vec<u8> = table.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let views = put(planet.path(), "views.csv", utf16);
    let common = "--json --size 64x48 --show albedo";
    let words = format!("bench {common} --only views --rounds 2 --views");
    let json = terrella(&words).arg(views).arg(planet.path()).succeeds().json();
    let words = format!("render {common} --at 10,90,9000.5 --pitch -20 -o");
    let still =
        terrella(&words).arg(planet.path().join("still.png")).arg(planet.path()).succeeds().json();
    for (index, name) in ["one", "two"].into_iter().enumerate() {
        let view = &json["views"][index];
        assert_eq!((&view["name"], &view["tiles_loaded"]), (&name.into(), &3.into()));
        for key in ["patches", "triangles", "terrain_draw_calls"] {
            assert_eq!(view[key], still[key], "{key}");
        }
        assert!(view["settle_ms"].as_f64().unwrap() > 0.0);
        assert_is_spread(&view["main_thread_ms"]);
        assert_is_spread(&view["frame_ms"]);
        // A device without timestamps has no passes.
        let passes = view["pass_ms"].as_object().unwrap();
        assert!(passes.is_empty() || passes["scene"]["max"].as_f64() > Some(0.0), "{passes:?}");
    }
}

#[test]
fn the_flight_has_no_holes_and_keeps_its_budget() {
    let flight = &bench(
        small_planet("").path(),
        "--only flight --size 64x48 --show albedo --memory 32",
    )["flight"];
    assert_eq!(
        [&flight["frames"], &flight["frames_with_holes"], &flight["tiles_loaded"]],
        [600, 0, 3]
    );
    assert!((3 << 17..=32 << 20).contains(&flight["peak_resident_bytes"].as_u64().unwrap()));
    assert!(flight["tiles_wasted"].as_u64().unwrap() <= 1);
    assert_is_spread(&flight["main_thread_ms"]);
    assert_is_spread(&flight["request_to_resident_ms"]);
}

#[test]
fn the_report_keeps_names_as_text_and_the_trace_has_every_stage() {
    let planet = small_planet("Name = <i>Mars\u{1b}[2J");
    let views = put(planet.path(), "views.csv", "name,lat,lng,alt\n<script>&\u{1b}[2J,0,0,1e7");
    let [report, trace] = ["report.html", "trace.json"].map(|name| planet.path().join(name));
    let words = "bench --only tiles,views --rounds 1 --size 32x32 --show albedo --views";
    let program = terrella(words).arg(views).arg(planet.path());
    let table =
        program.words("--report").arg(&report).words("--trace").arg(&trace).succeeds().stdout;
    assert!(table.contains("<script>&") && !table.contains('\u{1b}'), "{table}");

    let page = std::fs::read_to_string(report).unwrap();
    assert!(page.contains("&#60;script&#62;&#38;") && page.contains("&#60;i&#62;Mars"));
    assert!(page.contains("<polyline"));
    for unwanted in ["<script", "<i>", "src=", "href=", "NaN", "inf "] {
        assert!(!page.contains(unwanted), "{unwanted}");
    }
    let events: Vec<Value> = serde_json::from_slice(&std::fs::read(trace).unwrap()).unwrap();
    for span in ["tile", "read", "decode", "mesh", "select", "upload", "render"] {
        assert!(events.iter().any(|event| event["name"] == span), "{span}");
    }
}

#[test]
fn mistakes_are_named_before_anything_is_measured() {
    let planet = small_planet("");
    let fails =
        |words: &str, status| terrella("bench").arg(planet.path()).words(words).fails(status);
    assert!(fails("--layer Cloud", 1).contains("has no Cloud tiles"));
    assert!(fails("--report no/such/report.html", 1).contains("report.html: its folder"));
    assert!(fails("--only views --size 99999x9", 1).contains("larger than this device"));
    assert!(fails("--rounds 0", 2).contains("--rounds"));
    for (rows, fault) in [
        ("", "views.csv: it lists no views"),
        ("a,91,0,1", "views.csv: line 2: latitude 91"),
        ("a,0,0,", "line 2: it has no alt"),
        ("a,0,0,1,180", "line 2: the field of view"),
    ] {
        let views = put(planet.path(), "views.csv", format!("name,lat,lng,alt,fov\n{rows}"));
        let message = terrella("bench --views").arg(views).fails(1);
        assert!(message.contains(fault), "{message}");
    }
}
