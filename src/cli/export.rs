//! `terrella export`.

use std::path::PathBuf;

use super::source::SourceArgs;
use crate::bake::{Area, Export, numbers, parse_bounds};
use crate::{Bounds, Error, Layer, Result, TileId};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  terrella export --layer Elev --bounds 86,27,88,29 --level 11 -o everest.tif
  terrella export Orbiter --layer Surf --tile 8/5/7 -o texas.png")]
pub(super) struct Args {
    #[command(flatten)]
    source: SourceArgs,
    /// One of Surf, Mask, Elev, Elev_mod, Cloud and Label
    #[arg(long, value_name = "L")]
    layer: Layer,
    /// One tile; where the planet has none, its ancestor's part
    #[arg(long, value_name = "N/ILAT/ILNG", value_parser = parse_tile, required_unless_present = "bounds", conflicts_with = "bounds")]
    tile: Option<TileId>,
    /// An area
    #[arg(long, value_name = "W,S,E,N", allow_hyphen_values = true, value_parser = parse_bounds, requires = "level")]
    bounds: Option<Bounds>,
    /// The level whose resolution the area is to have
    #[arg(long, value_name = "N", conflicts_with = "tile", value_parser = clap::value_parser!(u8).range(1..=25))]
    level: Option<u8>,
    /// The metres of black and white in a PNG of heights [default: the lowest and highest]
    #[arg(long, value_name = "LOW,HIGH", allow_hyphen_values = true, value_parser = parse_range)]
    range: Option<[f64; 2]>,
    /// A .png, a .tif, a .ter for Elev, or a .csv for Label
    #[arg(short, long, value_name = "F")]
    output: PathBuf,
}

fn parse_tile(text: &str) -> Result<TileId> {
    let tile = |[level, row, column]: [u32; 3]| TileId::new(level.try_into().ok()?, row, column);
    numbers(&text.replace('/', ",")).and_then(tile).ok_or_else(|| {
        Error::invalid(
            "expected a tile such as 8/5/7; level N has 2^(N-4) rows and twice as many columns",
        )
    })
}

fn parse_range(text: &str) -> Result<[f64; 2]> {
    let range = numbers(text).filter(|[low, high]: &[f64; 2]| (1e-3..1e9).contains(&(high - low)));
    range.ok_or_else(|| Error::invalid("expected two heights, the lower first"))
}

pub(super) fn run(args: &Args) -> Result<()> {
    let bounds = args.bounds.zip(args.level).map(|(bounds, level)| Area::Bounds(bounds, level));
    let area = args
        .tile
        .map(Area::Tile)
        .or(bounds)
        .ok_or_else(|| Error::invalid("give --tile or --bounds"))?;
    Export {
        planet: &args.source.open()?,
        layer: args.layer,
        area,
        range_m: args.range,
        path: &args.output,
    }
    .write()
}
