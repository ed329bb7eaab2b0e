//! `bake --shard` and `merge`.

use std::process::Command;

use super::{Desk, has_gdal, rough};
use crate::support::present;

#[test]
fn merged_shards_are_the_unsharded_bake_byte_for_byte() {
    let desk = Desk::new();
    desk.heights("h.png", [300, 200], rough);
    desk.picture("c.png", [90, 60], |x, y| [2 * x as u8, 4 * y as u8, 128]);
    desk.write("places.csv", "name,lat,lng\nHere,5,5\n");
    let inputs = "--height h.png --surf c.png --water c.png --clouds c.png --labels places.csv --bounds -20,-10,25,20";
    let shard = |index: u32, more: &str| {
        desk.run(&format!("bake -o {index} --shard {index}/3 {inputs} {more}"))
    };
    desk.run(&format!("bake -o Whole/P {inputs}"));
    shard(1, "");
    shard(3, "");
    assert!(desk.command("merge -o Merged/P 1 2 3").fails(1).contains("missing: 2/3"));
    shard(2, "--blend 3");
    assert!(desk.command("merge -o Merged/P 1 2 3").fails(1).contains("another bake"));
    shard(2, "");
    desk.run("merge -o Merged/P 3 1 2");
    assert!(desk.files("Merged") == desk.files("Whole"));

    desk.command(&format!("bake -o Whole/P --shard 1/3 {inputs}")).fails(1);
    assert!(desk.files("Merged") == desk.files("Whole"));
}

/// Bakes whole and in shards, and merges with the inputs out of reach.
#[track_caller]
fn assert_shards_match(desk: &Desk, count: u32, inputs: &str) {
    let bake = |words: String| desk.run(&format!("bake {words} {inputs}"));
    bake("-o Whole/P".to_owned());
    (1..=count).for_each(|index| _ = bake(format!("-o shards/{index} --shard {index}/{count}")));
    std::fs::rename(desk.path("in"), desk.path("away")).unwrap();
    desk.run(
        &(1..=count)
            .fold("merge -o Merged/P".to_owned(), |words, index| format!("{words} shards/{index}")),
    );
    assert!(desk.files("Merged") == desk.files("Whole"), "{inputs}");
    std::fs::rename(desk.path("away"), desk.path("in")).unwrap();
    ["Whole", "Merged", "shards"]
        .iter()
        .for_each(|name| std::fs::remove_dir_all(desk.path(name)).unwrap());
}

#[test]
fn every_treatment_survives_sharding_and_the_merge_needs_no_input() {
    let desk = Desk::new();
    desk.write("in/base/base.cfg", "Size = 3e6\nElevationResolution = 2");
    desk.heights("in/h.png", [700, 500], |x, y| rough(x, y) / 25 * 25);
    desk.picture("in/c.png", [900, 600], |x, y| [x as u8, y as u8, (x * y) as u8]);
    desk.run("bake -o in/base --height in/h.png --surf in/c.png --water in/c.png");
    desk.run("edit in/base raise --at 5,175 --radius 500000 --height 300");
    let treated = "--bounds 160,-10,-170,15 --base in/base --height in/h.png --smooth-terraces 25 \
        --flat-sea in/c.png --surf in/c.png --match-colours --lights in/c.png --warm-lights --max-level 7";
    assert_shards_match(&desk, 3, treated);
    assert_shards_match(&desk, 5, "--height in/h.png --compact --max-level 4");
    if has_gdal() {
        let place = "-a_srs EPSG:32633 -a_ullr 400000 5200000 610000 5050000 -a_nodata 1000";
        desk.gdal(&format!("gdal_translate -q {place} in/h.png in/utm.tif"));
        assert_shards_match(&desk, 2, "--height in/utm.tif --max-level 10");
    }
}

/// A square of XYZ tiles in the tropics, whose heights call for level 11.
fn mosaic(desk: &Desk, side: u32) -> Vec<String> {
    let names =
        (0..side * side).map(|at| format!("in/8/{}/{}.png", 128 + at % side, 112 + at / side));
    let draw = |name: &String| {
        desk.write(name, "");
        desk.heights(name, [256, 256], rough);
    };
    names.inspect(draw).collect()
}

#[test]
fn no_shard_reads_more_than_one_side_of_the_input() {
    let desk = Desk::new();
    let names = mosaic(&desk, 12);
    let corners = [0, 11, 132, 143].map(|at| &names[at]);
    desk.run("bake -o Base --surf in --max-level 4");
    let bake = |index| {
        desk.command(&format!("bake -o {index} --shard {index}/4 --height in --base Base")).run()
    };
    // Each corner is damaged in turn, which only a shard that reads it can notice.
    let mut corners_read = [0; 4];
    for corner in corners {
        let sound = desk.read(corner);
        desk.write(corner, &sound[..100]);
        let noticed =
            [1, 2, 3, 4].map(|index| bake(index).stderr.contains(&corner[corner.len() - 7..]));
        assert!(noticed.contains(&true) && noticed.contains(&false), "{corner}: {noticed:?}");
        corners_read = [0, 1, 2, 3].map(|shard| corners_read[shard] + u32::from(noticed[shard]));
        desk.write(corner, sound);
    }
    assert!(corners_read.iter().all(|&count| count <= 2), "{corners_read:?}");
}

#[test]
fn the_edge_of_a_gap_between_files_reads_nothing_far_away() {
    let desk = Desk::new();
    for name in ["in/8/129/113.png", "in/8/130/114.png", "in/8/200/150.png"] {
        desk.write(name, "");
        desk.heights(name, [256, 256], rough);
    }
    desk.run("bake -o Base --surf in --height in --max-level 4");
    desk.write("in/8/200/150.png", &desk.read("in/8/200/150.png")[..100]);
    let bake =
        |index| desk.command(&format!("bake -o {index} --shard {index}/3 --height in --base Base"));
    bake(1).succeeds();
    assert!(bake(3).fails(1).contains("150.png"));
}

#[test]
fn gnu_parallel_runs_the_shards_and_runs_a_failed_one_again() {
    let Some(parallel) = present("/usr/bin/parallel".into()) else { return };
    let desk = Desk::new();
    let corner = mosaic(&desk, 8).remove(0);
    desk.run("bake -o Whole/P --height in --max-level 10");
    let run = || {
        let mut command = Command::new(&parallel);
        command.args([
            "--will-cite",
            "--joblog",
            "jobs",
            "--resume-failed",
            "-q",
            env!("CARGO_BIN_EXE_terrella"),
        ]);
        command.args(
            "bake -o shards/{} --shard {}/4 --height in --max-level 10 ::: 1 2 3 4".split(' '),
        );
        command
            .current_dir(desk.path(""))
            .env("PARALLEL_HOME", desk.path(""))
            .output()
            .unwrap()
            .status
            .success()
    };
    let merge = || desk.command("merge -o Merged/P shards/1 shards/2 shards/3 shards/4");
    let sound = desk.read(&corner);
    desk.write(&corner, &sound[..100]);
    assert!(!run());
    let message = merge().fails(1);
    assert!(message.contains("shards are missing: 1/4") && !message.contains("4/4"), "{message}");
    desk.write(&corner, sound);
    assert!(run());

    let pieces = desk.read("shards/1/coarse.bin");
    desk.write("shards/1/coarse.bin", &pieces[..pieces.len() - 1]);
    assert!(merge().fails(1).contains("coarse.bin: the file is cut short"));
    desk.write("shards/1/coarse.bin", pieces);
    merge().succeeds();
    assert!(desk.files("Merged") == desk.files("Whole"));
}

#[test]
fn a_manifest_with_wild_numbers_is_refused_by_name() {
    let desk = Desk::new();
    desk.heights("h.png", [40, 20], rough);
    for folder in ["a", "b"] {
        desk.run(&format!("bake -o {folder} --shard 1/2 --height h.png"));
    }
    let manifest = String::from_utf8(desk.read("b/shard.json")).unwrap();
    for index in ["0", "7", "-1", "1e999"] {
        desk.write(
            "b/shard.json",
            manifest.replace(r#""index":1"#, &format!(r#""index":{index}"#)),
        );
        let message = desk.command("merge -o P a b").fails(1);
        assert!(message.contains("shard.json") && message.contains("1 of 2 shards"), "{message}");
    }
}
