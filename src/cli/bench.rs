//! `terrella bench`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::ValueEnum;
use parking_lot::Mutex;
use tracing_subscriber::layer::SubscriberExt;

use super::output;
use super::source::SourceArgs;
use super::view_args::{DrawingArgs, picture_size};
use crate::bake::files;
use crate::bench::{self, Flight, Results, Rig, Setup, StoredFiles, Tiles, ViewFigures};
use crate::{Error, ErrorKind, Layer, Result};

#[derive(clap::Args)]
#[command(after_help = "Examples:\n  terrella bench --report bench.html\n  \
    terrella bench Orbiter/Textures/Earth --only tiles --layer Surf --cold --json")]
pub(super) struct Args {
    #[command(flatten)]
    source: SourceArgs,
    /// Run only these parts
    #[arg(long, value_name = "PART", value_enum, value_delimiter = ',')]
    only: Vec<Part>,
    /// The layers that `tiles` loads [default: all]
    #[arg(long, value_name = "L", value_delimiter = ',')]
    layer: Vec<Layer>,
    /// How often `tiles` loads each tile, and `views` each view
    #[arg(long, value_name = "N", default_value_t = 5, value_parser = clap::value_parser!(u32).range(1..))]
    rounds: u32,
    /// A table of views, with the columns name, lat, lng, alt, and perhaps heading, pitch and fov
    /// [default: globe, orbit, everest and blanca]
    #[arg(long, value_name = "F.csv")]
    views: Option<PathBuf>,
    /// The picture's size in pixels
    #[arg(long, value_name = "WxH", default_value = "1280x720", value_parser = picture_size)]
    size: [u32; 2],
    /// Drop the planet's files from the system's cache before each round (Linux only)
    #[arg(long)]
    cold: bool,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    /// Also write the figures and their plots as one page
    #[arg(long, value_name = "F.html")]
    report: Option<PathBuf>,
    /// Also write each stage of each tile and frame as a Chrome trace, which slows them a little
    #[arg(long, value_name = "F.json")]
    trace: Option<PathBuf>,
    #[command(flatten)]
    drawing: DrawingArgs,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Part {
    /// Every stored tile, until it is ready to upload
    Tiles,
    /// Still views, each from empty memory
    Views,
    /// A dive from orbit and a low, fast run, at 60 updates a second
    Flight,
}

pub(super) fn run(args: &Args) -> Result<()> {
    args.report.iter().chain(&args.trace).try_for_each(|path| check_folder_of(path))?;

    let trace = Trace::default();
    let tracer = args.trace.as_ref().map(|_| trace.start()).transpose()?;
    let results = measure(args)?;
    drop(tracer);
    if args.json { output::print_json(&results) } else { output::print(&results) }?;
    args.report.iter().try_for_each(|path| files::write(path, results.html().as_bytes()))?;
    args.trace.iter().try_for_each(|path| files::write(path, &trace.0.lock()))
}

/// A mistyped path should not cost a whole run.
fn check_folder_of(path: &Path) -> Result<()> {
    match path.parent().filter(|folder| !folder.as_os_str().is_empty() && !folder.is_dir()) {
        Some(_) => Err(Error::new(ErrorKind::NotFound, "its folder does not exist").in_file(path)),
        None => Ok(()),
    }
}

fn measure(args: &Args) -> Result<Results> {
    let runs = |part| args.only.is_empty() || args.only.contains(&part);
    let source = args.source.builder();
    let planet = source.build()?;
    let mut views = match &args.views {
        Some(path) => bench::read_views(path, &planet, args.size)?,
        None => bench::standard_views(&planet, args.size),
    };
    views.iter_mut().for_each(|named| named.view = args.drawing.apply(named.view));
    let cold = args.cold.then(|| StoredFiles::of(&planet)).transpose()?;
    let setup = Setup { source, options: args.drawing.options(), rounds: args.rounds, cold };

    let name = planet.name().replace(char::is_control, "\u{fffd}");
    let cache = if args.cold { "cold" } else { "warm" };
    let mut results = Results { title: format!("{name}, {cache} files"), ..Results::default() };
    if runs(Part::Tiles) {
        results.tiles = Some(Tiles::measure(&setup, &args.layer)?);
    }
    if runs(Part::Views) || runs(Part::Flight) {
        let mut rig = Rig::new(&setup, &views[0].view)?;
        let [width, height] = args.size;
        results.title += &format!(", {width}x{height} on {}", rig.adapter());
        for view in views.iter().filter(|_| runs(Part::Views)) {
            results.views.push(ViewFigures::measure(&setup, &mut rig, view)?);
        }
        if runs(Part::Flight) {
            results.flight = Some(Flight::measure(&setup, &mut rig, &views[0].view)?);
        }
    }
    Ok(results)
}

/// A Chrome trace, kept in memory so that writing it does not disturb the reads that are measured.
#[derive(Clone, Default)]
struct Trace(Arc<Mutex<Vec<u8>>>);

impl Trace {
    /// The trace is complete once the guard has been dropped.
    fn start(&self) -> Result<tracing_chrome::FlushGuard> {
        let builder = tracing_chrome::ChromeLayerBuilder::new().writer(self.clone());
        let (layer, guard) = builder.include_args(true).include_locations(false).build();
        tracing::subscriber::set_global_default(tracing_subscriber::registry().with(layer))
            .map_err(Error::invalid)?;
        Ok(guard)
    }
}

impl Write for Trace {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.lock().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
