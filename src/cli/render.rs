//! `terrella render`.

use std::io::Cursor;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use serde_json::json;
use tiff::encoder::{TiffEncoder, colortype::Gray32Float};

use super::output;
use super::source::SourceArgs;
use super::view_args::{ViewArgs, picture_size};
use crate::bake::files;
use crate::{Error, Offscreen, Picture, Result};

#[derive(clap::Args)]
#[command(after_help = "Examples:\n  terrella render -o earth.png\n  \
    terrella render --at 27.4,86.9,10000 --pitch -5 --time 2024-06-20T11:00 --off clouds -o everest.png")]
pub(super) struct Args {
    #[command(flatten)]
    source: SourceArgs,
    /// The picture to write
    #[arg(short, long, value_name = "F.png")]
    output: PathBuf,
    /// The picture's size in pixels
    #[arg(long, value_name = "WxH", default_value = "1280x720", value_parser = picture_size)]
    size: [u32; 2],
    /// Also write the metres from the camera to the ground at each pixel, as a 32-bit float TIFF
    #[arg(long, value_name = "F.tif")]
    depth: Option<PathBuf>,
    /// Print what was drawn and loaded as one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    view: ViewArgs,
}

pub(super) fn run(args: &Args) -> Result<()> {
    let planet = args.source.open()?;
    let view_args = args.view.resolved(&planet)?;
    view_args.check_clearance(&planet).unwrap_or_else(|fault| output::warn(&fault));
    let view = view_args.view(&planet, args.size);
    let mut offscreen = Offscreen::new(&planet, &args.view.drawing.options())?;
    view_args.sought.iter().for_each(|found| offscreen.globe().favour_label(found));
    for (name, is_on) in view_args.label_switches() {
        offscreen.globe().switch_labels(&name, is_on)?;
    }
    let start = Instant::now();
    offscreen.globe().settle(&[view], Duration::MAX)?;
    let settle_time = start.elapsed();
    let picture = offscreen.render(&view, args.depth.is_some())?;
    let stats = offscreen.globe().stats();
    if stats.over_budget {
        output::note(
            "warning: the view has less detail than --pixel-error asks for; a larger --memory may give it more",
        );
    }
    write_png(&args.output, picture.size_px, &picture.rgba)?;
    if let Some(path) = &args.depth {
        write_distances(path, &picture)?;
    }
    if !args.json {
        return Ok(());
    }
    let sun = view.sun.unwrap_or_else(|| planet.subsolar_point(view.time));
    let labels = offscreen.globe().drawn_labels(&view)?;
    output::print_json(&json!({
        "adapter": offscreen.adapter(),
        "patches": stats.patches,
        "triangles": stats.triangles,
        "terrain_draw_calls": stats.terrain_draw_calls,
        "max_level": stats.max_level,
        "tiles_loaded": stats.tiles_loaded,
        "tiles_failed": stats.tiles_failed,
        "resident_bytes": stats.resident_bytes,
        "over_budget": stats.over_budget,
        "labels": labels.iter().map(|label| &label.text).collect::<Vec<_>>(),
        "settle_ms": settle_time.as_secs_f64() * 1e3,
        "sun": {"lat": sun.lat_deg, "lng": sun.lng_deg},
    }))
}

/// Writes opaque RGBA pixels as an RGB file.
pub(crate) fn write_png(path: &Path, [width, height]: [u32; 2], rgba: &[u8]) -> Result<()> {
    let rgb: Vec<u8> = rgba.chunks_exact(4).flat_map(|pixel| &pixel[..3]).copied().collect();
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, width, height);
    encoder.set_color(png::ColorType::Rgb);
    let written = encoder.write_header().and_then(|mut writer| writer.write_image_data(&rgb));
    written.map_err(|cause| Error::invalid(cause).in_file(path))?;
    files::write(path, &file)
}

fn write_distances(
    path: &Path,
    Picture { size_px: [width, height], distance_m, .. }: &Picture,
) -> Result<()> {
    let mut file = Cursor::new(Vec::new());
    let written = TiffEncoder::new(&mut file)
        .and_then(|mut tiff| tiff.write_image::<Gray32Float>(*width, *height, distance_m));
    written.map_err(|cause| Error::invalid(cause).in_file(path))?;
    files::write(path, file.get_ref())
}
