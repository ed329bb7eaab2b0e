//! `edit`.

use super::{Desk, assert_near, rough};

const METRES_PER_DEG: f64 = 6_371_010.0 * std::f64::consts::PI / 180.0;

fn rough_planet() -> Desk {
    let desk = Desk::new();
    desk.heights("h.png", [1024, 512], rough);
    desk.run("bake -o P --loose --height h.png");
    desk
}

#[test]
fn an_edit_at_a_tile_corner_on_the_date_line_leaves_no_seam_and_can_be_reverted() {
    let desk = rough_planet();
    let (elev, before) = (desk.files("P/Elev"), desk.ground("P"));
    let places =
        [0.0, 900.0, -900.0, 1500.0, 2100.0, -9000.0].map(|east_m| 180.0 + east_m / METRES_PER_DEG);
    let old = places.map(|lng| before(0.0, lng));

    desk.run("edit P flatten --at 0,180 --radius 1000 --falloff 1000 --height -200");
    let after = desk.ground("P");
    let expected = [-200.0, -200.0, -200.0, (old[3] - 200.0) / 2.0, old[4], old[5]];
    for (lng, expected) in places.into_iter().zip(expected) {
        assert_near(after(0.0, lng), expected, 0.5);
    }
    assert!(
        elev.iter().all(|(name, bytes)| desk.read(&format!("P/Elev/{}", name.display())) == *bytes)
    );
    assert_eq!(desk.files("P/Elev_mod/09").len(), 4);
    desk.assert_faultless("P");

    desk.run("edit P revert --at 0,180 --radius 2000");
    assert!(desk.files("P/Elev_mod").is_empty());
    assert_near(desk.ground("P")(0.0, 180.0), old[0], 0.25);
}

#[test]
fn a_fine_edit_keeps_a_coarse_one_and_both_can_go_in_an_add_on() {
    let desk = rough_planet();
    let (files, old) = (desk.files("P"), desk.ground("P")(30.0, 40.0));
    desk.run("edit AddOn raise --at 30,40 --radius 500e3 --height 300 --base P");
    desk.run("edit AddOn raise --at 30,40 --radius 2000 --height 50 --base P");
    let height = || desk.run("height P --overlay AddOn --at 30,40").trim().parse::<f64>().unwrap();
    assert_near(height(), old + 350.0, 0.5);
    assert!(desk.path("AddOn/Elev_mod/04/000000/000001.elv").exists() && desk.files("P") == files);
    desk.assert_faultless("P --overlay AddOn");
    desk.run("edit AddOn revert --at 30,40 --radius 500e3 --base P");
    assert_near(height(), old, 0.5);
}

#[test]
fn the_other_tools_do_as_they_say() {
    let desk = rough_planet();
    // The mean and standard deviation within 500 km of a point on the equator.
    let statistics = |lng: f64| {
        let ground = desk.ground("P");
        let heights: Vec<f64> = (0..900)
            .map(|k| ground(f64::from(k / 30) * 0.2 - 3.0, lng + f64::from(k % 30) * 0.2 - 3.0))
            .collect();
        let mean = heights.iter().sum::<f64>() / 900.0;
        (mean, (heights.iter().map(|height| (height - mean).powi(2)).sum::<f64>() / 900.0).sqrt())
    };
    let (mean, deviation) = statistics(0.0);
    desk.run("edit P smooth --at 0,0 --radius 900e3");
    assert_near(statistics(0.0).0, mean, 5.0);
    assert!(statistics(0.0).1 < deviation / 2.0);
    desk.run("edit P at-least --at 0,40 --radius 600e3 --height 2000");
    desk.run("edit P at-most --at 0,40 --radius 600e3 --height 2500");
    assert_eq!(statistics(40.0), (2000.0, 0.0));
    desk.run("edit P roughen --at 0,40 --radius 600e3 --height 40");
    assert_near(statistics(40.0).1, 40.0, 10.0);
    desk.assert_faultless("P");
    desk.command("edit P raise --at 0,0 --radius 5").fails(2);
    desk.command("edit P raise --at 0,0 --radius 5 --height nan").fails(1);
}

#[test]
fn an_edit_round_a_pole_is_level() {
    let desk = rough_planet();
    desk.run("edit P flatten --at -90,0 --radius 200e3 --height 2835");
    assert_eq!([-170.0, 0.0, 77.0].map(|lng| desk.ground("P")(-89.0, lng)), [2835.0; 3]);
}

#[test]
fn tileedits_picture_goes_out_and_comes_in() {
    let desk = rough_planet();
    desk.run("export P --layer Elev --bounds 0,0,180,90 --level 5 --range 0,32767.5 -o block.png");
    let hdr = String::from_utf8(desk.read("block.png.hdr")).unwrap();
    assert!(hdr.ends_with("\nlvl=5 ilat0=0 ilat1=1 ilng0=2 ilng1=4\n"), "{hdr}");
    assert!(desk.command("edit P import block.png").succeeds().stderr.contains("nothing changed"));

    let mut block = image::open(desk.path("block.png")).unwrap().into_luma16();
    assert_eq!(block.dimensions(), (515, 259));
    for (x, y) in (245..270).flat_map(|x| (120..140).map(move |y| (x, y))) {
        block[(x, y)].0 = [8000];
    }
    block.save(desk.path("block.png")).unwrap();
    desk.run("edit P import block.png");
    assert_eq!(desk.ground("P")(45.0, 90.0), 4000.0);
    assert_eq!([desk.files("P/Elev_mod/05").len(), desk.files("P/Elev_mod/04").len()], [2, 1]);
    desk.assert_faultless("P");
    desk.run("bake -o Q --height block.png");
    assert_eq!(desk.ground("Q")(45.0, 90.0), 4000.0);
}
