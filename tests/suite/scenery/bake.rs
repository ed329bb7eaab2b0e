//! What a bake makes of rasters whose right result is a formula.

use super::{Desk, assert_colour, assert_near, rough};

#[test]
fn a_slope_lands_where_its_bounds_say_at_the_level_its_resolution_calls_for() {
    let desk = Desk::new();
    desk.heights("slope.png", [200, 100], |x, y| (10 * x + 30 * y) as u16);
    let report = desk.run("bake -o P --height slope.png --bounds 175,-12,-165,-2");
    assert!(
        report.lines().any(|line| line.starts_with("Elev") && line.ends_with("level 7")),
        "{report}"
    );
    let ground = desk.ground("P");
    for (lat, lng) in [(-5.0, 178.0), (-7.3, 180.0), (-9.9, 191.7)] {
        let (x, y) = ((lng - 175.0) * 10.0 - 0.5, (-2.0 - lat) * 10.0 - 0.5);
        assert_near(ground(lat, lng), 10.0 * x + 30.0 * y, 0.3);
    }
    assert_eq!(ground(-7.0, 174.5), 0.0);
    desk.assert_faultless("P");
}

#[test]
fn a_region_blends_into_what_is_there_and_changes_its_ancestors() {
    let desk = Desk::new();
    desk.heights("low.png", [16, 8], |_, _| 1000);
    desk.heights("high.png", [128, 128], |_, _| 3000);
    desk.run("bake -o P --height low.png");
    desk.run("bake -o P --height high.png --bounds 10,10,18,18");
    desk.run("bake -o AddOn --base P --height low.png --bounds 13,13,15,15 --blend 0");
    let ground = desk.ground("P");
    // The outer 16 pixels are one degree.
    for (lng, metres) in [(9.9, 1000.0), (10.5, 2000.0), (11.1, 3000.0), (100.0, 1000.0)] {
        assert_near(ground(14.0, lng), metres, 1.0);
    }
    desk.run("export P --layer Elev --bounds 13,13,14,14 --level 4 -o root.png --range 0,65535");
    let root = image::open(desk.path("root.png")).unwrap().into_luma16();
    assert_eq!([root[(21, 109)].0, root[(100, 109)].0], [[3000], [1000]]);
    assert_eq!(desk.run("height P --overlay AddOn --at 14,14 --at 14,16"), "1000.000\n3000.000\n");
    desk.assert_faultless("P --overlay AddOn");
}

#[test]
fn a_coarse_raster_wins_over_finer_tiles_that_were_there() {
    let desk = Desk::new();
    desk.heights("fine.png", [64, 64], rough);
    desk.heights("coarse.png", [8, 4], |_, _| 7);
    desk.run("bake -o P --height fine.png --bounds 1,1,2,2 --loose");
    desk.run("bake -o P --height coarse.png");
    assert_eq!(desk.ground("P")(1.5, 1.5), 7.0);
}

#[test]
fn neighbouring_files_join_without_a_trench_and_voids_are_filled() {
    let desk = Desk::new();
    let hgt = |void: fn(usize, usize) -> bool| -> Vec<u8> {
        (0..121 * 121)
            .flat_map(|k| if void(k % 121, k / 121) { i16::MIN } else { 1500 }.to_be_bytes())
            .collect()
    };
    desk.write("S01W001.hgt", hgt(|x, y| (50..70).contains(&x) && (50..70).contains(&y)));
    desk.write("s01e000.HGT", hgt(|_, _| false));
    desk.write("N00E000.hgt", hgt(|_, _| false));
    desk.heights("low.png", [8, 4], |_, _| 100);
    desk.run("bake -o P --height low.png S01W001.hgt s01e000.HGT N00E000.hgt");
    let ground = desk.ground("P");
    assert_eq!([ground(-0.5, 0.0), ground(0.0, 0.5), ground(-0.5, -0.5)], [1500.0; 3]);
    assert_eq!(ground(0.5, -0.5), 100.0);
    assert_near(ground(0.5, 7.5 / 120.0), 800.0, 5.0);
    desk.assert_faultless("P");
}

#[test]
fn colour_is_filtered_in_linear_light() {
    let desk = Desk::new();
    desk.picture("chequer.png", [2048, 1024], |x, y| [if (x + y) % 2 == 0 { 255 } else { 0 }; 3]);
    desk.run("bake -o P --surf chequer.png --max-level 4");
    assert_colour(desk.pixel("P --layer Surf", 4, 20.0, 30.0), [188; 3], 2);
}

#[test]
fn a_new_surf_tile_keeps_the_water_and_lights_under_it_and_can_match_its_colours() {
    let desk = Desk::new();
    desk.picture("day.png", [8, 4], |_, _| [90, 120, 60]);
    desk.picture("water.png", [8, 4], |x, _| [if x < 4 { 255 } else { 0 }; 3]);
    desk.picture("lights.png", [8, 4], |_, _| [200, 150, 100]);
    desk.picture("scene.png", [64, 64], |_, _| [200, 180, 190]);
    desk.run("bake -o P --surf day.png --water water.png --lights lights.png");
    desk.run("bake -o Plain --base P --surf scene.png --bounds -2,10,2,14");
    desk.run("bake -o P --surf scene.png --bounds -2,10,2,14 --match-colours");
    assert_colour(desk.pixel("Plain --layer Surf", 7, 12.0, 0.1), [200, 180, 190], 2);
    assert_colour(desk.pixel("P --layer Surf", 7, 12.0, 0.1), [90, 120, 60], 2);
    assert_eq!(desk.pixel("Plain --layer Mask", 7, 12.0, -1.0), [0; 4]);
    assert_colour(desk.pixel("Plain --layer Mask", 7, 12.0, 1.0), [200, 150, 100], 3);
    desk.assert_faultless("P");
}

#[test]
fn every_layer_goes_where_orbiter_looks_and_the_same_input_gives_the_same_bytes() {
    let desk = Desk::new();
    desk.heights("h.png", [700, 350], rough);
    desk.picture("c.png", [64, 32], |x, _| [if x < 32 { 64 } else { 255 }; 3]);
    desk.write(
        "places.csv",
        b"My places\r\nLongitude;Name;Latitude;Type\r\n-46,6;S\xe3o Paulo;23,5S;City\r\n",
    );
    let bake = "--height h.png --clouds c.png --water c.png --labels places.csv --radius 1738e3";
    desk.run(&format!("bake -o A/Textures/Moon {bake}"));
    desk.command(&format!("bake -o B/Textures/Moon {bake}"))
        .env("RAYON_NUM_THREADS", "5")
        .succeeds();
    assert!(desk.files("A") == desk.files("B"));
    assert!(desk.read("A/Config/Moon/Label.cfg").starts_with(b"C x "));
    assert_eq!(desk.command("info A --body Moon --json").succeeds().json()["radius_m"], 1738e3);
    assert_eq!(desk.pixel("A/Textures/Moon --layer Cloud", 4, 0.0, -90.0), [255, 255, 255, 64]);
    desk.assert_faultless("A --body Moon");

    desk.run("bake -o A/Textures/Moon --labels places.csv");
    desk.run("unpack A/Textures/Moon --layer label");
    assert_eq!(
        desk.files("A/Textures/Moon/Label").into_values().collect::<Vec<_>>(),
        ["C -23.5 -46.6 NaN São Paulo\n".as_bytes()]
    );
}

#[test]
fn terraces_are_smoothed_and_the_sea_is_flat() {
    let desk = Desk::new();
    desk.heights("steps.png", [512, 256], |x, _| (x.saturating_sub(100) / 6 * 25) as u16);
    desk.picture("sea.png", [512, 256], |x, _| [if x < 108 { 255 } else { 0 }; 3]);
    desk.run("bake -o P --height steps.png --smooth-terraces 25 --flat-sea sea.png");
    let (ground, lng) = (desk.ground("P"), |x: f64| x * 360.0 / 512.0 - 180.0);
    for x in (200..212).map(f64::from) {
        assert_near(ground(0.0, lng(x)), (x - 103.0) * 25.0 / 6.0, 1.0);
    }
    assert_eq!([ground(0.0, lng(50.0)), ground(0.0, lng(107.0))], [0.0; 2]);
}

#[test]
fn a_bake_that_fails_names_the_file_and_changes_nothing() {
    let desk = Desk::new();
    desk.heights("good.png", [300, 300], rough);
    desk.run("bake -o P --height good.png");
    let (before, whole) = (desk.files("P"), desk.read("good.png"));
    desk.write("half.png", &whole[..whole.len() / 2]);
    desk.write("text.tif", "no picture");
    desk.write("N00E000.hgt", [0; 11]);
    desk.write("far.png", &whole);
    desk.write("far.pgw", "30\n0\n0\n-30\n478000\n3108140\n");
    for name in ["half.png", "text.tif", "N00E000.hgt", "far.png", "absent.png"] {
        let message = desk.command(&format!("bake -o P --surf good.png --height {name}")).fails(1);
        assert!(message.contains(name), "{message}");
    }
    assert!(desk.files("P") == before);
    desk.command("bake -o New --height text.tif").fails(1);
    assert!(!desk.path("New").exists());
    for usage in ["", "--height good.png --bounds 0,5,1,4", "--height good.png --shard 0/2"] {
        desk.command(&format!("bake -o P {usage}")).fails(2);
    }
}

#[cfg(feature = "builtin-earth")]
#[test]
fn the_built_in_earth_is_small_and_sound_and_has_its_mountains() {
    let assets = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("assets/Earth");
    assert!(super::files_under(&assets).values().map(Vec::len).sum::<usize>() <= 24_000_000);
    let desk = Desk::new();
    assert_eq!(desk.command("check").arg(assets).succeeds().stdout, "errors: 0, warnings: 0\n");
    // Surveyed heights, and how far under them data of this resolution may come.
    for (place, metres, shortfall) in [
        ("27.9881,86.925", 8849.0, 250.0),
        ("45.8326,6.8652", 4806.0, 350.0),
        ("37.577,-105.486", 4374.0, 100.0),
        ("43,9", 0.0, 0.0),
    ] {
        assert_near(
            desk.run(&format!("height --at {place}")).trim().parse().unwrap(),
            metres,
            shortfall,
        );
    }
}

#[test]
fn labels_that_are_baked_later_get_their_legend_beside_the_config() {
    let desk = Desk::new();
    desk.picture("c.png", [8, 4], |_, _| [90; 3]);
    desk.write("places.csv", "name,lat,lng\nHere,5,5\n");
    for (folder, legend) in [("P", "P/Label.cfg"), ("R/Textures/P", "R/Config/P/Label.cfg")] {
        desk.run(&format!("bake -o {folder} --surf c.png"));
        desk.run(&format!("bake -o {folder} --labels places.csv"));
        assert!(desk.path(legend).is_file(), "{legend}");
    }
}
