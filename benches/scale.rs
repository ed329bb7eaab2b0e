//! How the program's time and memory grow with ten times as much of each kind of content.
//!
//! It fails if either grows much more than the content does.

#[path = "support/peak.rs"]
mod peak;
#[allow(dead_code, reason = "the tests use the rest")]
#[path = "../tests/suite/support/tile_files.rs"]
mod tile_files;

use std::path::Path;
use std::process::{Command, ExitCode, Stdio};

use tile_files::{put, solid_dds};

/// The machine is noisy, so each figure is the least of this many.
const ROUNDS: usize = 3;
const MOST_GROWTH: f64 = 15.0;
/// Of seconds and of MiB. Less than this cannot be told from what an empty planet takes.
const NOISE: [f64; 2] = [0.1, 5.0];

const RENDER: &str =
    "render . --body Rock --at 0,0,3000 --sun 0,30 --labels all --size 160x90 -o out.png";
const CHECK: &str = "check . --body Rock";

/// A kind of content, a large real amount of it, how to make so much, and the command that reads it.
type Case = (&'static str, usize, fn(&Path, usize), &'static str);

const CASES: [Case; 6] = [
    ("Markers", 50_000, markers, RENDER),
    ("Bases", 1_000, bases, RENDER),
    ("Objects in a base", 5_000, objects, RENDER),
    ("Triangles in a mesh", 100_000, mesh, RENDER),
    ("Loose tiles", 10_000, loose_tiles, CHECK),
    ("Archived tiles", 10_000, archived_tiles, CHECK),
];

/// Points that lie evenly in the square from -1 to 1.
fn scattered(count: usize) -> impl Iterator<Item = [f64; 2]> {
    const STEPS: [f64; 2] = [0.754_877_666, 0.569_840_291];
    (0..count).map(|index| STEPS.map(|step| 2.0 * (0.5 + step * index as f64).fract() - 1.0))
}

fn markers(root: &Path, count: usize) {
    let line = |(index, [x, y]): (usize, [f64; 2])| format!("{x:.5} {y:.5} : Place {index}\n");
    put(
        root,
        "Config/Rock/Marker/All.mkr",
        scattered(count).enumerate().map(line).collect::<String>(),
    );
}

fn base(root: &Path, number: usize, [lng, lat]: [f64; 2], objects: &str) {
    let keys = format!("BASE-V2.0\nName = Base {number}\nLocation = {lng} {lat}");
    let file = format!("{keys}\nBEGIN_OBJECTLIST\n{objects}END_OBJECTLIST");
    put(root, &format!("Config/Rock/Base/{number}.cfg"), file);
}

fn blocks(count: usize) -> String {
    let block =
        |[x, y]: [f64; 2]| format!("BLOCK\nPOS {} 0 {}\nSCALE 5 9 5\nEND\n", 1e3 * x, 1e3 * y);
    scattered(count).map(block).collect()
}

fn bases(root: &Path, count: usize) {
    for (number, [x, y]) in scattered(count).enumerate() {
        base(root, number, [180.0 * x, 80.0 * y], &blocks(50));
    }
}

fn objects(root: &Path, count: usize) {
    base(root, 0, [0.0; 2], &blocks(count));
}

fn mesh(root: &Path, count: usize) {
    let corners = |[x, y]: [f64; 2]| {
        let [x, y] = [x, y].map(|part| (1e3 * part).round());
        format!("{x} 9 {y}\n{x} 9 {}\n{} 9 {y}\n", y + 1.0, x + 1.0)
    };
    let indices = |index| format!("{} {} {}\n", 3 * index, 3 * index + 1, 3 * index + 2);
    let lines: String = scattered(count).map(corners).chain((0..count).map(indices)).collect();
    put(root, "Meshes/Town.msh", format!("MSHX1\nGROUPS 1\nGEOM {} {count}\n{lines}", 3 * count));
    base(root, 0, [0.0; 2], "MESH\nFILE Town\nEND\n");
}

/// The tiles are tiny, so that what is measured is the cost of their number.
fn loose_tiles(root: &Path, count: usize) {
    const COLUMNS: usize = 512;
    let file = solid_dds("DXT1", 4, false, [90; 3]);
    for index in 0..count {
        let (row, column) = (index / COLUMNS, index % COLUMNS);
        put(root, &format!("Textures/Rock/Surf/12/{row:06}/{column:06}.dds"), &file);
    }
}

fn archived_tiles(root: &Path, count: usize) {
    loose_tiles(root, count);
    peak::seconds_and_peak_mib(&mut terrella(root, "pack Textures/Rock"));
    std::fs::remove_dir_all(root.join("Textures/Rock/Surf")).unwrap();
}

fn terrella(root: &Path, words: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_terrella"));
    command.args(words.split(' ')).current_dir(root).stdout(Stdio::null()).stderr(Stdio::null());
    command
}

fn measure(make: fn(&Path, usize), count: usize, words: &str) -> [f64; 2] {
    let root = tempfile::tempdir().unwrap();
    put(root.path(), "Config/Rock.cfg", "Size = 6e6");
    make(root.path(), count);
    let rounds = (0..ROUNDS).map(|_| peak::seconds_and_peak_mib(&mut terrella(root.path(), words)));
    rounds.fold([f64::MAX; 2], |least, round| [0, 1].map(|k| least[k].min(round[k])))
}

fn main() -> ExitCode {
    println!("| Content | Amount | Takes | Ten times as much |\n|---|---|---|---|");
    let mut outcome = ExitCode::SUCCESS;
    for (name, amount, make, words) in CASES {
        let [least, usual, large] =
            [1, amount, 10 * amount].map(|count| measure(make, count, words));
        let [usual, large] =
            [usual, large].map(|cost| [0, 1].map(|k| (cost[k] - least[k]).max(0.0)));
        let cell = |[seconds, mib]: [f64; 2]| format!("{seconds:.2} s, {mib:.0} MiB");
        println!("| {name} | {amount} | {} | {} |", cell(usual), cell(large));
        if (0..2).any(|k| large[k] > MOST_GROWTH * usual[k].max(NOISE[k])) {
            println!("MISSED: that is over {MOST_GROWTH} times as much");
            outcome = ExitCode::FAILURE;
        }
    }
    outcome
}
