//! `export`, read back by GDAL.

use super::{Desk, assert_near, has_gdal};
use crate::support::shared;

#[test]
fn gdal_finds_heights_and_colours_in_their_places() {
    if !has_gdal() {
        return;
    }
    let desk = Desk::new();
    desk.heights("slope.png", [512, 256], |x, y| (4 * x + 20 * y) as u16);
    desk.picture("day.png", [8, 4], |x, y| if x >= 4 && y < 2 { [255, 0, 0] } else { [0, 0, 255] });
    desk.run("bake -o P --height slope.png --surf day.png --clouds day.png");
    let values = |words: &str| -> Vec<f64> {
        desk.gdal(&format!("gdallocationinfo -valonly {words}"))
            .lines()
            .map(|line| line.parse().unwrap())
            .collect()
    };
    // 45° N 90° E is pixel 383.5, 63.5.
    let metres = 4.0 * 383.5 + 20.0 * 63.5;
    for area in ["--tile 6/1/6", "--bounds 80,-10,-170,50 --level 5"] {
        desk.run(&format!("export P --layer Elev {area} -o h.tif"));
        assert_eq!(values("-wgs84 h.tif 90 45"), [metres]);
    }
    desk.run("export P --layer Elev --tile 6/1/6 --range 0,65535 -o h.png");
    assert_eq!(values("-geoloc h.png 90 45"), [metres]);

    desk.run("export P --layer Elev --tile 6/1/6 -o h.ter");
    desk.gdal("gdal_translate -unscale -ot Float32 h.ter unscaled.tif");
    assert_near(values("unscaled.tif 0 0")[0], metres, 0.5);

    for (name, flag) in [("s.tif", "-wgs84"), ("s.png", "-geoloc")] {
        desk.run(&format!("export P --layer Surf --bounds -100,-60,100,60 --level 5 -o {name}"));
        assert_eq!(values(&format!("{flag} {name} 90 50")), [255.0, 0.0, 0.0]);
        assert_eq!(values(&format!("{flag} {name} 90 -50")), [0.0, 0.0, 255.0]);
    }
    desk.run("export P --layer Cloud --tile 4/0/1 -o c.tif");
    assert_eq!(values("-wgs84 c.tif 90 45"), [255.0, 255.0, 255.0, 85.0]);
    assert!(desk.gdal("gdalinfo c.tif").contains("ColorInterp=Alpha"));
}

#[test]
fn real_tiles_come_out_as_they_are_stored() {
    let Some(add_on) = shared("corpus/ssv/Textures/Earth") else { return };
    let desk = Desk::new();
    desk.copy_in(&add_on.join("Mask"), "P/Mask");
    desk.copy_in(&add_on.join("Surf/15"), "P/Surf/15");
    let mask = desk.exported("P --layer Mask --tile 15/628/675");
    assert_eq!(mask.pixels().filter(|pixel| pixel.0[3] == 0).count(), 139_962);
    super::assert_colour(
        desk.exported("P --layer Surf --tile 15/628/675")[(500, 256)].0,
        [132, 134, 115],
        2,
    );
}

#[test]
fn what_cannot_be_exported_is_refused() {
    let desk = Desk::new();
    desk.picture("day.png", [8, 4], |_, _| [9; 3]);
    desk.run("bake -o P --surf day.png");
    for (words, status, cause) in [
        ("--layer Elev --tile 4/0/0 -o x.tif", 1, "no Elev"),
        ("--layer Surf --tile 4/0/0 -o x.ter", 1, ".png or .tif"),
        ("--layer Surf --bounds -180,-90,180,90 --level 25 -o x.png", 1, "--level"),
        ("--layer Surf --tile 4/1/0 -o x.png", 2, "8/5/7"),
    ] {
        assert!(
            desk.command(&format!("export P {words}")).fails(status).contains(cause),
            "{words}"
        );
    }
}
