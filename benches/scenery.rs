//! The scenery tools against the programs that they replace, side by side in one run.
//!
//! `cargo bench --bench scenery [-- bake|quality|pack|memory]`. It needs GDAL's programs and the
//! reference data. `memory` takes minutes and 7 GB of disk, so it runs only when named.

#[path = "../tests/suite/support/data.rs"]
mod data;
#[path = "support/peak.rs"]
mod peak;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, Stdio};
use std::time::Instant;

use rayon::prelude::*;
use texpresso::{Algorithm, Format, Params};

/// The machine is noisy, so each time is the least of this many, taken in turn with its rival's.
const ROUNDS: usize = 3;

struct Bench {
    folder: tempfile::TempDir,
    has_missed: bool,
}

fn seconds(job: impl FnOnce()) -> f64 {
    let start = Instant::now();
    job();
    start.elapsed().as_secs_f64()
}

fn best_of(round: impl FnMut(usize) -> [f64; 2]) -> [f64; 2] {
    (0..ROUNDS).map(round).fold([f64::MAX; 2], |best, times| [0, 1].map(|k| best[k].min(times[k])))
}

fn files_under(path: PathBuf) -> Vec<PathBuf> {
    match fs::read_dir(&path) {
        Ok(entries) => entries.flat_map(|entry| files_under(entry.unwrap().path())).collect(),
        Err(_) => vec![path],
    }
}

/// The length of zlib's own stream at its default level.
#[allow(unsafe_code)]
fn zlib_bytes(file: &[u8]) -> usize {
    let mut stream = vec![0; 2 * file.len() + 64];
    let mut length = stream.len() as _;
    // SAFETY: each pointer comes with the length of its own buffer.
    let status = unsafe {
        libz_sys::compress(stream.as_mut_ptr(), &mut length, file.as_ptr(), file.len() as _)
    };
    assert_eq!(status, libz_sys::Z_OK);
    length as usize
}

impl Bench {
    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    fn command(&self, line: &str) -> Command {
        let mut words = line.split_whitespace();
        let program = words.next().filter(|&program| program != "terrella");
        let mut command = Command::new(program.unwrap_or(env!("CARGO_BIN_EXE_terrella")));
        command.args(words).current_dir(self.folder.path()).stdout(Stdio::null());
        command
    }

    fn run(&self, line: &str) -> f64 {
        seconds(|| {
            assert!(self.command(line).status().is_ok_and(|status| status.success()), "{line}")
        })
    }

    fn report(&mut self, figures: String, is_met: bool) {
        println!("{figures}{}", if is_met { "" } else { "  MISSED" });
        self.has_missed |= !is_met;
    }

    /// gdal2tiles' zooms 0 to 4 are the pixels of levels 3 to 7.
    fn bake(&mut self) {
        self.run("gdal_translate -of VRT -a_srs EPSG:4326 -a_ullr -180 90 180 -90 day.png day.vrt");
        let [ours, theirs] = best_of(|round| {
            [
                self.run(&format!("terrella bake -o baked{round} --surf day.png")),
                self.run(&format!("gdal2tiles.py -p geodetic --tilesize 512 --processes 2 -z 0-4 day.vrt tiled{round}")),
            ]
        });
        let ratio = theirs / ours;
        self.report(
            format!("bake: {ours:.2} s, gdal2tiles {theirs:.2} s: {ratio:.1}x (target 3x)"),
            ratio >= 3.0,
        );
    }

    /// The picture is placed so that its pixels are level 7's, and only the encoder changes them.
    fn quality(&mut self) {
        let source = image::open(self.path("day.png")).unwrap().into_rgba8();
        let (width, step_deg) = (source.width() as usize, 360.0 / 8192.0);
        let [east, south] = [
            f64::from(source.width()) * step_deg - 180.0,
            90.0 - f64::from(source.height()) * step_deg,
        ];
        let bounds = format!("--bounds -180,{south},{east},90");
        self.run(&format!("terrella bake -o exact --surf day.png --blend 0 {bounds}"));
        self.run(&format!("terrella export exact --layer Surf --level 7 {bounds} -o decoded.png"));
        let ours = image::open(self.path("decoded.png")).unwrap().into_rgba8();

        let params = Params {
            algorithm: Algorithm::ClusterFit,
            weights: texpresso::COLOUR_WEIGHTS_UNIFORM,
            ..Params::default()
        };
        let round_trip = |band: &[u8]| {
            let (mut blocks, mut decoded) = (vec![0; 2 * width], vec![0; band.len()]);
            Format::Bc1.compress(band, width, 4, params, &mut blocks);
            Format::Bc1.decompress(&blocks, width, 4, &mut decoded);
            decoded
        };
        let theirs: Vec<u8> = source.par_chunks(16 * width).flat_map_iter(round_trip).collect();
        // The sea is one colour, which would flatter either encoder.
        let sea = source[(500, 2000)].0;
        for (part, with_sea) in [("whole picture", true), ("without the sea", false)] {
            let psnr_db = |decoded: &[u8]| {
                let pairs = source
                    .chunks(4)
                    .zip(decoded.chunks(4))
                    .filter(|(pixel, _)| with_sea || *pixel != sea);
                let squares =
                    pairs.flat_map(|(a, b)| (0..3).map(|c| u64::from(a[c].abs_diff(b[c])).pow(2)));
                let (sum, count) =
                    squares.fold((0, 0), |(sum, count), square| (sum + square, count + 1));
                10.0 * (255.0 * 255.0 * f64::from(count) / sum as f64).log10()
            };
            let (ours, theirs) = (psnr_db(&ours), psnr_db(&theirs));
            let figures = format!(
                "DXT1, {part}: {ours:.2} dB, cluster fit {theirs:.2} dB (target: within 0.5 dB)"
            );
            self.report(figures, ours >= theirs - 0.5);
        }
    }

    /// zlib's time is for compressing alone, with the tiles already in memory.
    fn pack(&mut self, archives: &Path) {
        fs::create_dir_all(self.path("earth/Archive")).unwrap();
        for archive in files_under(archives.to_owned()) {
            fs::write(
                self.path("earth/Archive").join(archive.file_name().unwrap()),
                fs::read(archive).unwrap(),
            )
            .unwrap();
        }
        self.run("terrella unpack earth");
        let clear = || fs::remove_dir_all(self.path("earth/Archive")).unwrap();
        clear();
        let tiles: Vec<Vec<u8>> =
            files_under(self.path("earth")).iter().map(|path| fs::read(path).unwrap()).collect();
        let (mut our_bytes, mut their_bytes) = (0, 0);
        let [ours, theirs] = best_of(|_| {
            let ours = self.run("terrella pack earth");
            let payload_bytes =
                |archive: Vec<u8>| u64::from_le_bytes(archive[16..24].try_into().unwrap()) as usize;
            our_bytes = files_under(self.path("earth/Archive"))
                .iter()
                .map(|path| payload_bytes(fs::read(path).unwrap()))
                .sum();
            clear();
            [ours, seconds(|| their_bytes = tiles.iter().map(|tile| zlib_bytes(tile)).sum())]
        });
        let ratio = theirs / ours;
        self.report(
            format!("pack: {ours:.2} s, zlib {theirs:.2} s: {ratio:.1}x (target 3x)"),
            ratio >= 3.0,
        );
        self.report(
            format!("pack: {our_bytes} bytes, zlib {their_bytes} (target: no more)"),
            our_bytes <= their_bytes,
        );
    }

    /// Strips as wide as the planet are the hardest layout. The peak is read from Linux's `/proc`.
    fn memory(&mut self) {
        self.run("gdal_translate -outsize 43200 21600 -a_srs EPSG:4326 -a_ullr -180 90 180 -90 day.png large.tif");
        let [time, peak_mib] = peak::seconds_and_peak_mib(
            &mut self.command("terrella bake -o large --surf large.tif"),
        );
        let figures = format!(
            "43200x21600 GeoTIFF: {time:.0} s, peak {peak_mib:.0} MiB (target: under 1024)"
        );
        self.report(figures, (1.0..1024.0).contains(&peak_mib));
    }
}

fn main() -> ExitCode {
    let named: Vec<String> =
        std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    let (Some(day), Some(archives)) =
        (data::shared("earth/day.png"), data::shared("reference-earth/Textures/Earth/Archive"))
    else {
        return ExitCode::SUCCESS;
    };
    let mut bench = Bench { folder: tempfile::tempdir().unwrap(), has_missed: false };
    fs::copy(day, bench.path("day.png")).unwrap();
    let usual = ["bake", "quality", "pack"].map(String::from).to_vec();
    for part in if named.is_empty() { usual } else { named } {
        match part.as_str() {
            "bake" => bench.bake(),
            "quality" => bench.quality(),
            "pack" => bench.pack(&archives),
            "memory" => bench.memory(),
            _ => {}
        }
    }
    ExitCode::from(u8::from(bench.has_missed))
}
