//! Real files, and the forms in which GDAL writes them.

use super::{Desk, assert_colour, assert_near, has_gdal};
use crate::support::shared;

/// Bakes a file of the corpus to `P`; none if the corpus is absent.
fn baked(options: &str, file: &str) -> Option<Desk> {
    let (desk, file) = (Desk::new(), shared(&format!("corpus/{file}"))?);
    desk.command(&format!("bake -o P {options}")).arg(file).succeeds();
    Some(desk)
}

#[test]
fn srtm_has_mount_washington() {
    let Some(desk) = baked("--blend 0 --height", "gis/srtm/N44W072.hgt") else { return };
    let ground = desk.ground("P");
    assert_near(ground(44.270833, -71.303333), 1908.0, 5.0);
    assert_near(ground(44.9999, -71.9999), 415.0, 5.0);
    assert_near(ground(44.0007, -71.9993), 341.0, 15.0);
}

#[test]
fn a_utm_elevation_model_with_voids_has_its_heights_and_no_seams() {
    let Some(desk) = baked("--blend 0 --height", "gis/geoutils/AST_L1A_00303182012144228_Z.tif")
    else {
        return;
    };
    // The centre of pixel [309, 269], by gdaltransform.
    assert_near(desk.ground("P")(-46.554755, -73.235452), 1246.775, 3.0);
    assert_near(desk.ground("P")(-46.596541, -73.33935), 3959.903, 30.0);
    assert!(!desk.run("check P").contains("seam"));
}

#[test]
fn packed_heights_are_unpacked() {
    let Some(desk) = baked("--blend 0 --height", "gis/terrarium") else { return };
    let pixel_deg = 360.0 / 2048.0 / 256.0;
    assert_near(
        desk.ground("P")(36.173357 - 0.6 * pixel_deg, -112.324219 + 246.5 * pixel_deg),
        2488.953,
        15.0,
    );
    let Some(desk) = baked("--bounds 0,0,0.512,0.512 --height", "gis/terrain-rgb/fuji.png") else {
        return;
    };
    assert_near(desk.ground("P")(0.512 - 0.1785, 0.3085), 3751.0, 15.0);
}

#[test]
fn colour_in_planar_tiled_and_mercator_files_lands_in_place() {
    let Some(desk) = baked("--surf", "gis/rasterio/world.rgb.tif") else { return };
    assert_colour(desk.pixel("P --layer Surf", 4, -0.35, 0.35), [52, 139, 208], 6);
    let Some(desk) = baked("--surf", "gis/rasterio/rgb_deflate.tif") else { return };
    assert_colour(desk.pixel("P --layer Surf", 12, 24.560230, -77.757877), [18, 25, 14], 12);
    let Some(desk) = baked("--surf", "gis/bluemarble") else { return };
    let [sahara, greenland, pacific] = [(23.0, 10.0), (75.0, -40.0), (0.0, -140.0)]
        .map(|(lat, lng)| desk.pixel("P --layer Surf", 5, lat, lng));
    assert!(sahara[0] > sahara[2] + 30 && greenland[2] > 200 && pacific[2] > pacific[0] + 10);
    let Some(desk) = baked("--height-step 0.25 --height", "gis/rasterio/world.byte.tif") else {
        return;
    };
    assert_eq!([desk.ground("P")(23.0, 10.0), desk.ground("P")(0.0, -140.0)], [1.0, 0.0]);
}

#[test]
fn an_old_datum_is_shifted() {
    let Some(desk) = baked("--blend 0 --height", "gis/rasterio/byte.tif") else { return };
    // The centre of the brightest pixel, by gdaltransform.
    assert_near(desk.ground("P")(33.892366, -117.640346), 255.0, 25.0);
}

#[test]
fn the_landsat_scene_lies_on_everest() {
    let Some(scene) = shared("corpus/gis/geoutils/LE71400412000304SGS00_RGB.tif") else { return };
    let desk = Desk::new();
    desk.picture("blue.png", [8, 4], |_, _| [0, 0, 255]);
    desk.command("bake -o P --surf blue.png").arg(&scene).succeeds();
    desk.run("render P -o p.png --size 96x96 --at 27.9881,86.925,80000 --show albedo");
    let picture = image::open(desk.path("p.png")).unwrap().into_rgba8();
    // A pixel is 690 m. The scene reaches 14.6 km west of the summit and 9.4 km east.
    let is_blue = |x, y| matches!(picture[(x, y)].0, [0..20, 0..20, 235..=255, _]);
    assert_eq!([24, 29, 48, 59, 64].map(|x| is_blue(x, 44)), [true, false, false, false, true]);
    assert_eq!([28, 33, 56, 62].map(|y| is_blue(48, y)), [true, false, false, true]);
}

#[test]
fn an_unknown_projection_is_refused_with_the_line_that_mends_it() {
    let Some(file) = shared("corpus/gis/rasterio/float_raster_with_nodata.tif") else { return };
    let message = Desk::new().command("bake -o P --height").arg(file).fails(1);
    assert!(
        message.contains("gdalwarp -t_srs EPSG:4326")
            && message.contains("float_raster_with_nodata.tif")
    );
}

#[test]
fn terragen_files_open_directly_and_bake() {
    for (file, points, spacing_m, [row, column], highest_m, first_m) in [
        ("assimp/RealisticTerrain.ter", 257.0, 30.0, [100.0, 187.0], 874.531, 174.752),
        ("cafu/Island.ter", 1025.0, 10.60546875, [1019.0, 569.0], -1018.125, -1885.681),
    ] {
        let Some(desk) = baked("--blend 0 --radius 6370e3 --height", &format!("terragen/{file}"))
        else {
            return;
        };
        let degrees =
            |index: f64| ((index - (points - 1.0) / 2.0) * spacing_m / 6370e3_f64).to_degrees();
        let direct =
            desk.ground(shared(&format!("corpus/terragen/{file}")).unwrap().to_str().unwrap());
        assert_near(direct(degrees(row), degrees(column)), highest_m, 0.05);
        assert_near(direct(degrees(0.0), degrees(0.0)), first_m, 0.05);
        assert_near(desk.ground("P")(degrees(row), degrees(column)), highest_m, 5.0);
    }
}

#[test]
fn legacy_base_tiles_become_an_add_on() {
    let Some(folder) = shared("corpus/ssu-2010/Textures2") else { return };
    let desk = Desk::new();
    desk.command("import-base-tiles -o P").arg(&folder).succeeds();
    // Earth_4_W2682_N0794 is 16/1253/1414.
    assert!(desk.path("P/Surf/16/001253/001414.dds").exists() && !desk.path("P/Surf/04").exists());
    desk.write(
        "Raw/Surf/16/001253/001414.dds",
        std::fs::read(folder.join("Earth_4_W2682_N0794.dds")).unwrap(),
    );
    let [new, old] =
        ["P", "Raw"].map(|name| desk.exported(&format!("{name} --layer Surf --tile 16/1253/1414")));
    let error: f64 = new.iter().zip(old.iter()).map(|(a, b)| f64::from(a.abs_diff(*b))).sum();
    assert!(error / (new.len() as f64) < 1.0);
}

#[test]
fn base_tiles_of_other_sizes_are_split_or_enlarged_and_southern_ones_turned() {
    let desk = Desk::new();
    desk.picture(
        "corner.png",
        [8, 4],
        |x, y| if x < 2 && y < 2 { [255, 0, 0] } else { [0, 0, 255] },
    );
    desk.run("bake -o Source --loose --surf corner.png");
    let mut large = desk.read("Source/Surf/04/000000/000000.dds");
    let rows: Vec<Vec<u8>> = large.split_off(128).chunks(1024).map(|row| row.repeat(2)).collect();
    large[12..20].copy_from_slice([1024u32.to_le_bytes(); 2].as_flattened());
    large.extend(rows.concat().repeat(2));
    desk.write("Old/Moon_1_E0000_N0000.dds", large);
    desk.write("Old/moon_1_w0001_s0001.DDS", desk.read("Source/Surf/02/000000/000000.dds"));
    desk.run("import-base-tiles Old -o P");
    assert_eq!([desk.files("P/Surf/13").len(), desk.files("P/Surf/14").len()], [2, 4]);
    let [child, turned] = ["14/511/1025", "13/256/511"]
        .map(|tile| desk.exported(&format!("P --layer Surf --tile {tile}")));
    assert_colour(child[(100, 100)].0, [255, 0, 0], 8);
    assert_colour(turned[(450, 450)].0, [255, 0, 0], 8);
    assert_colour(turned[(60, 60)].0, [0, 0, 255], 8);
}

#[test]
fn every_layout_and_projection_that_gdal_writes_gives_the_same_ground() {
    if !has_gdal() {
        return;
    }
    let desk = Desk::new();
    desk.heights("slope.png", [300, 200], |x, y| (10 * x + 20 * y) as u16);
    desk.gdal("gdal_translate -a_srs EPSG:4326 -a_ullr 10 72 40 52 slope.png slope.tif");
    for (index, (command, extension)) in [
        ("gdal_translate -co COMPRESS=LZW -co PREDICTOR=2 -co ENDIANNESS=BIG -ot Int16", "tif"),
        ("gdal_translate -co COMPRESS=DEFLATE -co PREDICTOR=3 -co TILED=YES -ot Float32", "tif"),
        (
            "gdal_translate -co BIGTIFF=YES -co ENDIANNESS=BIG -co COMPRESS=PACKBITS -ot Float64",
            "tif",
        ),
        ("gdal_translate -mo AREA_OR_POINT=Point -ot Int32 -co BLOCKYSIZE=200", "tif"),
        ("gdal_translate -scale 0 10000 -2000 18000 -a_scale 0.5 -a_offset 1000 -ot Int16", "tif"),
        ("gdal_translate -co PROFILE=BASELINE -co TFW=YES", "tif"),
        ("gdalwarp -t_srs EPSG:32635 -r bilinear -dstnodata -9999 -ot Float32", "tif"),
        ("gdalwarp -t_srs EPSG:3857 -r bilinear -ot Float32", "tif"),
        ("gdalwarp -t_srs EPSG:3413 -r bilinear -dstnodata nan -ot Float32", "tif"),
        ("gdalwarp -t_srs ESRI:102018 -r bilinear -ot Float32", "tif"),
        ("gdal_translate -co WORLDFILE=YES -ot UInt16", "png"),
    ]
    .into_iter()
    .enumerate()
    {
        let source = if extension == "png" { "6.tif" } else { "slope.tif" };
        desk.gdal(
            &format!("{command} {source} {index}.{extension}")
                .replace("gdalwarp", "gdalwarp -et 0"),
        );
        desk.run(&format!("bake -o {index} --height {index}.{extension} --max-level 6"));
        let found = desk.ground(&index.to_string())(60.0, 27.0);
        assert!((found - (10.0 * 169.5 + 20.0 * 119.5)).abs() < 1.5, "{command}: {found}");
    }
}

#[test]
fn every_form_of_picture_that_gdal_writes_gives_the_same_colours() {
    if !has_gdal() {
        return;
    }
    let desk = Desk::new();
    desk.picture("map.png", [300, 150], |x, y| {
        if x > 200 && y > 100 { [200, 100, 50] } else { [20, 90, 160] }
    });
    for options in [
        "-co INTERLEAVE=BAND -co TILED=YES -co BLOCKXSIZE=64 -co BLOCKYSIZE=64 -co COMPRESS=LZW map.png a.tif",
        "-co INTERLEAVE=BAND -co BLOCKYSIZE=16 -co COMPRESS=DEFLATE -co PREDICTOR=2 map.png b.tif",
        "-co COMPRESS=JPEG -co PHOTOMETRIC=YCBCR -co TILED=YES map.png c.tif",
        "-ot UInt16 -scale 0 255 0 65535 -b 1 -b 2 -b 3 -co PHOTOMETRIC=RGB map.png d.tif",
        "-b 1 -b 2 -b 3 -b mask -co PHOTOMETRIC=RGB -co ALPHA=YES map.png alpha.tif",
        "-b 1 -b 2 -b 3 -b 1 -b 2 -co PHOTOMETRIC=RGB map.png e.tif",
        "map.png f.jpg",
        "map.png g.bmp",
    ] {
        desk.gdal(&format!("gdal_translate {options}"));
        let name = options.rsplit(' ').next().unwrap();
        desk.run(&format!("bake -o P{name} --surf {name}"));
        let east = desk.exported(&format!("P{name} --layer Surf --tile 4/0/1"));
        assert_colour(east[(400, 410)].0, [200, 100, 50], 4);
        assert_colour(east[(400, 100)].0, [20, 90, 160], 4);
    }
}

#[test]
fn mercator_heights_end_short_of_the_poles() {
    let desk = Desk::new();
    desk.heights("globe.png", [8, 4], |_, _| 2800);
    desk.write("tiles/0/0/readme.txt", "");
    desk.picture("tiles/0/0/0.png", [256, 256], |_, _| [128, 100, 0]);
    desk.run("bake -o P --height globe.png tiles");
    let ground = desk.ground("P");
    assert_eq!([ground(-88.0, 10.0), ground(60.0, 180.0)], [2800.0, 100.0]);
}
