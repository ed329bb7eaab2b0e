//! What a bake is asked to do. The comments here are the command's help.

use std::path::PathBuf;

use super::raster::MAX_BLEND_PX;
use super::shard::Shard;
use crate::error::{Error, Result};
use crate::formats::Layer;
use crate::formats::zlib::Effort;
use crate::geo::{Bounds, TileId};

#[derive(Clone, Debug, Default, clap::Args)]
pub(crate) struct Recipe {
    /// The planet folder to make or add to
    #[arg(short, long, value_name = "DIR")]
    pub output: PathBuf,
    /// The ground covered by rasters that have no coordinates [default: the whole globe]
    #[arg(long, value_name = "W,S,E,N", allow_hyphen_values = true, value_parser = parse_bounds)]
    pub bounds: Option<Bounds>,
    /// Write no tiles deeper than this [default: as each raster's resolution calls for]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(1..=21))]
    pub max_level: Option<u8>,
    /// Write only the tiles that touch this area
    #[arg(long, value_name = "W,S,E,N", allow_hyphen_values = true, value_parser = parse_bounds)]
    pub only: Option<Bounds>,
    /// The planet's radius in metres, for a new config [default: the base's, else Earth's]
    #[arg(long, value_name = "M", value_parser = parse_positive)]
    pub radius: Option<f64>,
    /// Write loose tiles instead of archives
    #[arg(long)]
    pub loose: bool,
    /// Make only part I of N, counted from 1, for `terrella merge` to join
    #[arg(long, value_name = "I/N", conflicts_with = "loose")]
    pub shard: Option<Shard>,
    #[command(flatten)]
    pub inputs: Inputs,
    #[command(flatten)]
    pub look: Look,
}

#[derive(Clone, Debug, Default, clap::Args)]
#[group(required = true, multiple = true)]
#[command(next_help_heading = "Inputs (later ones win)")]
pub(crate) struct Inputs {
    /// Surface colour: PNG, JPEG, BMP, TIFF or a folder of XYZ tiles
    #[arg(long, value_name = "F", num_args = 1..)]
    pub surf: Vec<PathBuf>,
    /// Heights in metres: those formats, .hgt, .ter, Terrarium or Terrain-RGB
    #[arg(long, value_name = "F", num_args = 1..)]
    pub height: Vec<PathBuf>,
    /// A map in which white is water
    #[arg(long, value_name = "F", num_args = 1..)]
    pub water: Vec<PathBuf>,
    /// Night lights
    #[arg(long, value_name = "F", num_args = 1..)]
    pub lights: Vec<PathBuf>,
    /// Clouds: grey in which white is opaque, or colour with alpha
    #[arg(long, value_name = "F", num_args = 1..)]
    pub clouds: Vec<PathBuf>,
    /// The colour of the clouds; without --clouds they are opaque
    #[arg(long, value_name = "F", num_args = 1..)]
    pub cloud_colour: Vec<PathBuf>,
    /// Places, with columns name, lat and lng, and optionally type, level, rank, population,
    /// capital and elevation
    #[arg(long, value_name = "F.csv", num_args = 1..)]
    pub labels: Vec<PathBuf>,
}

#[derive(Clone, Debug, Default, clap::Args, serde::Serialize, serde::Deserialize)]
#[command(next_help_heading = "Treatment")]
pub(crate) struct Look {
    /// A regional raster fades out over this many of its outer pixels
    #[arg(long, value_name = "PX", default_value_t = 16, value_parser = clap::value_parser!(u32).range(..=i64::from(MAX_BLEND_PX)))]
    pub blend: u32,
    /// Scale each regional --surf to the colours that it covers
    #[arg(long, alias = "match-colors")]
    pub match_colours: bool,
    /// Round heights to this power of two [default: the config's ElevationResolution, else 0.5]
    #[arg(long, value_name = "M", value_parser = parse_step)]
    pub height_step: Option<f64>,
    /// Smooth the terraces in heights that came rounded to this step
    #[arg(long, value_name = "M", value_parser = parse_positive)]
    pub smooth_terraces: Option<f64>,
    /// Bring the water (white) in this map to height 0 wherever it is below or beside that height
    #[arg(long, value_name = "F", requires = "height")]
    pub flat_sea: Option<PathBuf>,
    /// Make water no darker than this, and keep its darkness out of the shore
    #[arg(long, value_name = "R,G,B", alias = "sea-color", value_parser = parse_colour)]
    pub sea_colour: Option<[u8; 3]>,
    /// Colour grey --lights from sodium orange to white
    #[arg(long, requires = "lights")]
    pub warm_lights: bool,
    /// Trade accuracy that is hard to see for smaller archives
    #[arg(long)]
    pub compact: bool,
}

impl Look {
    pub fn without_paths(&self) -> Self {
        Self { flat_sea: self.flat_sea.as_ref().map(|_| PathBuf::new()), ..*self }
    }

    pub fn effort(&self) -> Effort {
        if self.compact { Effort::Greatest } else { Effort::Usual }
    }
}

impl Recipe {
    /// The same for all shards of a bake, wherever each keeps its inputs.
    pub fn checksum(&self, jobs: &[(Layer, TileId)]) -> u32 {
        let Inputs { surf, height, water, lights, clouds, cloud_colour, labels } = &self.inputs;
        let inputs = [surf, height, water, lights, clouds, cloud_colour, labels];
        let names = inputs.map(|paths| Vec::from_iter(paths.iter().map(|path| path.file_name())));
        let mut crc = libdeflater::Crc::new();
        let look = self.look.without_paths();
        crc.update(format!("{names:?} {look:?} {:?} {:?}", self.bounds, self.radius).as_bytes());
        for &(layer, tile) in jobs {
            crc.update(
                [layer as u32, tile.level().into(), tile.row(), tile.column()]
                    .map(u32::to_le_bytes)
                    .as_flattened(),
            );
        }
        crc.sum()
    }
}

pub(crate) fn numbers<T: std::str::FromStr, const N: usize>(text: &str) -> Option<[T; N]> {
    let fields = text.split(',').map(|field| field.trim().parse().ok());
    fields.collect::<Option<Vec<T>>>()?.try_into().ok()
}

/// An east that is less than the west lies across the date line.
pub(crate) fn parse_bounds(text: &str) -> Result<Bounds> {
    let bounds = numbers(text).map(|[west_deg, south_deg, east_deg, north_deg]: [f64; 4]| Bounds {
        west_deg,
        south_deg,
        east_deg: if east_deg < west_deg { east_deg + 360.0 } else { east_deg },
        north_deg,
    });
    let is_area = |&Bounds { west_deg, south_deg, east_deg, north_deg }: &Bounds| {
        (-90.0..north_deg).contains(&south_deg)
            && north_deg <= 90.0
            && west_deg.abs() <= 360.0
            && (1e-9..=360.0).contains(&(east_deg - west_deg))
    };
    bounds.filter(is_area).ok_or_else(|| {
        Error::invalid("expected west,south,east,north in degrees, with south below north")
    })
}

pub(crate) fn parse_positive(text: &str) -> Result<f64> {
    let number = text.trim().parse().ok().filter(|number| (1e-3..=1e10).contains(number));
    number.ok_or_else(|| Error::invalid("expected a number from 0.001 to 1e10"))
}

fn parse_step(text: &str) -> Result<f64> {
    let step =
        parse_positive(text).ok().filter(|step| step.log2().fract() == 0.0 && *step <= 256.0);
    step.ok_or_else(|| Error::invalid("expected a power of two up to 256, such as 0.25 or 4"))
}

fn parse_colour(text: &str) -> Result<[u8; 3]> {
    numbers(text).ok_or_else(|| Error::invalid("expected red,green,blue from 0 to 255"))
}
