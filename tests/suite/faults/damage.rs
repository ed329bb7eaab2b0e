//! Damaged and hostile files cost a warning or an error, and nothing worse.

use std::fs::{self, File};
use std::sync::mpsc;

use terrella::{Interpolation, LatLng, Planet};

use super::*;

const WILD_NUMBERS: [&str; 10] =
    ["NaN", "inf", "1e999", "1e308", "-1e38", "999999999", "-1", "0", "1e-40", "4294967295"];

#[test]
fn wild_numbers_and_cut_files_never_bring_the_program_down() {
    let rounds = std::env::var("TERRELLA_WILD_ROUNDS").map_or(12, |count| count.parse().unwrap());
    for seed in 0..rounds {
        let (mut random, mut changes) = (fastrand::Rng::with_seed(seed), Vec::new());
        let root = Root::saved(|name, text| {
            let mut word = |word: &str| match word.trim().parse::<f64>() {
                Ok(_) if random.u8(..12) == 0 => {
                    let wild = random.choice(WILD_NUMBERS).unwrap();
                    changes.push(format!("{name}: {} to {wild}", word.trim()));
                    word.replace(word.trim(), wild)
                }
                _ => word.to_owned(),
            };
            let words =
                unmarked(text).split_inclusive([' ', '\n']).map(&mut word).collect::<String>();
            let mut file = words.into_bytes();
            file.truncate(random.usize(..20 * file.len()));
            file
        });
        let outcome = root.render().run();
        let is_orderly = matches!(outcome.status, Some(0 | 1))
            && !["panicked", "Validation"].iter().any(|word| outcome.stderr.contains(word));
        assert!(is_orderly, "seed {seed}, {changes:#?}: {}", outcome.stderr);
    }
}

#[test]
fn files_that_vanish_or_shrink_while_open_are_warnings() {
    let root = Root::new();
    root.command("pack Tuiles/Rock").succeeds();
    let (sender, warned) = mpsc::channel();
    let builder = Planet::builder().folder(root.0.path()).body("Rock");
    let planet = builder.on_warning(move |fault| sender.send(fault.to_string()).unwrap()).build();
    let planet = planet.unwrap();
    let height_m = |lng| planet.height_m(LatLng::new(40.0, lng), Interpolation::Linear);
    assert_eq!(height_m(-90.0).unwrap(), 30.0);

    let tiles = root.0.path().join("Tuiles/Rock");
    fs::remove_dir_all(tiles.join("Elev")).unwrap();
    File::create(tiles.join("Archive/Elev.tree")).unwrap();
    assert_eq!(height_m(90.0).unwrap(), 0.0);
    let warnings: String = warned.try_iter().collect();
    assert!(warnings.contains("000001.elv") && warnings.contains("Elev.tree"), "{warnings}");
}

#[test]
fn names_from_files_send_no_control_codes_to_the_terminal() {
    let root =
        Root::saved(|_, text| text.replace('«', "\u{1b}[2J\u{9b}\u{7}").replace('»', "").into());
    root.put("Meshes/\u{9b}31m.msh", "not a mesh");
    for words in ["info", "info --json", "check", "check --json", "height --at Nowhere"] {
        let outcome = root.command(words).arg(SCENARIO).run();
        let printed = outcome.stdout + &outcome.stderr;
        assert!(!printed.contains(|c: char| c.is_control() && c != '\n'), "{words}: {printed:?}");
        assert!(words != "info" || printed.contains("[2J"), "{printed}");
    }
}

#[cfg(unix)]
#[test]
fn a_pipe_in_place_of_a_file_is_not_waited_for() {
    let root = Root::new();
    let pipes = ["Textures/red.dds", "Tuiles/Rock/Elev/04/000000/000000.elv", "Meshes/Kite.msh"];
    for path in pipes.map(|name| root.0.path().join(name)) {
        fs::remove_file(&path).unwrap();
        assert!(std::process::Command::new("mkfifo").arg(path).status().unwrap().success());
    }
    let warnings = root.render().succeeds().stderr;
    assert!(
        ["no texture", "not a file", "no mesh"].iter().all(|it| warnings.contains(it)),
        "{warnings}"
    );
    root.command("check").arg(SCENARIO).fails(1);
}
