//! Commands that are killed, or that fill the disk, lose nothing and can be run again.

use std::collections::BTreeMap;
use std::fs;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use super::{Desk, rough};

const KILLS: u32 = 100;
const BAKE: &str = "bake -o P --height hill.png --bounds -20,0,20,40 --max-level 4";
const PACK: &str = "pack P";
const EDIT: &str = "edit P raise --at 10,0 --radius 2000e3 --height 70";

type Files = BTreeMap<PathBuf, Vec<u8>>;

/// A planet with an archive and loose tiles, and what a command makes of it when it is left alone.
struct Trial {
    desk: Desk,
    before: Files,
    after: Files,
    time: Duration,
}

impl Trial {
    fn new(command: &str) -> Self {
        let desk = Desk::new();
        desk.heights("h.png", [256, 128], rough);
        desk.heights("hill.png", [64, 64], |x, y| 2 * rough(x, y));
        desk.run("bake -o P --height h.png --max-level 4");
        desk.run("unpack P --layer Elev");
        desk.run("edit P flatten --at 30,20 --radius 2000e3 --height 5");
        let (before, start) = (desk.files("P"), Instant::now());
        desk.run(command);
        let (time, after) = (start.elapsed(), desk.files("P"));
        assert!(before != after);
        Self { desk, before, after, time }
    }

    fn restore(&self) {
        fs::remove_dir_all(self.desk.path("P")).unwrap();
        for (name, bytes) in &self.before {
            self.desk.write(&format!("P/{}", name.display()), bytes);
        }
    }

    /// Every file is whole, as it was or as it should become. Returns whether all of them have become so.
    #[track_caller]
    fn assert_whole(&self) -> bool {
        let files = self.desk.files("P");
        for name in self.before.keys().chain(self.after.keys()) {
            let states = [&self.before, &self.after].map(|state| state.get(name));
            assert!(states.contains(&files.get(name)), "{}", name.display());
        }
        self.after.iter().all(|(name, bytes)| files.get(name) == Some(bytes))
    }

    #[track_caller]
    fn assert_second_run_finishes(&self, command: &str) {
        self.desk.run(command);
        let files = self.desk.files("P");
        assert!(files == self.after, "{:?}", files.keys());
    }
}

fn kill_at_random(command: &str) {
    let (trial, mut random) = (Trial::new(command), fastrand::Rng::with_seed(1));
    let journal = trial.desk.path("P/unfinished-change.txt");
    let (mut kills, mut longest_wait) = (0, trial.time);
    while kills < KILLS {
        trial.restore();
        let mut child = trial.desk.command(command).spawn();
        // Files are replaced in the last moment, which a kill at any time would seldom hit.
        if command != PACK && random.bool() {
            while !journal.exists() && child.try_wait().unwrap().is_none() {
                std::thread::yield_now();
            }
            std::thread::sleep(Duration::from_micros(random.u64(..200)));
        } else {
            std::thread::sleep(longest_wait.mul_f64(random.f64()));
        }
        child.kill().unwrap();
        if child.wait().unwrap().success() {
            // The machine may have been busier when the command was timed.
            longest_wait = longest_wait.mul_f64(0.95);
            continue;
        }
        kills += 1;
        if !trial.assert_whole() || journal.exists() {
            trial.assert_second_run_finishes(command);
        }
    }
}

#[test]
fn a_bake_that_is_killed_loses_nothing() {
    kill_at_random(BAKE);
}

#[test]
fn a_pack_that_is_killed_loses_nothing() {
    kill_at_random(PACK);
}

#[test]
fn an_edit_that_is_killed_loses_nothing_and_is_made_only_once() {
    kill_at_random(EDIT);
}

/// A limit on the size of files fails a write part of the way through, as a full disk does.
#[cfg(unix)]
#[test]
fn a_full_disk_is_named_and_loses_nothing() {
    for command in [BAKE, PACK, EDIT] {
        let (trial, mut failures) = (Trial::new(command), 0);
        for blocks in [0, 1, 30, 120, 250, 500] {
            trial.restore();
            let limit = format!("trap '' XFSZ; ulimit -f {blocks}");
            let outcome = trial.desk.command(command).in_shell(&limit).run();
            if outcome.status != Some(0) {
                failures += 1;
                assert!(
                    outcome.status == Some(1) && outcome.stderr.contains(": P"),
                    "{}",
                    outcome.stderr
                );
                assert!(!trial.assert_whole());
                assert!(command == PACK || trial.desk.files("P") == trial.before);
                trial.assert_second_run_finishes(command);
            }
        }
        assert!(failures >= 2, "{command}");
    }
}
