//! `terrella pack`.

use std::path::PathBuf;

use super::bake::report;
use super::output;
use crate::bake::Packing;
use crate::error::Warnings;
use crate::formats::zlib::Effort;
use crate::world::locate;
use crate::{Layer, Result, TileId};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  terrella pack Textures/Earth
  terrella pack Textures/Earth --layer Elev_mod
  terrella pack Textures/Earth Surf -e -L12      (texpack's form)")]
pub(super) struct Args {
    #[command(flatten)]
    choice: Choice,
    /// Unpack instead, as texpack's -e does
    #[arg(short)]
    extract: bool,
    /// Take several times as long, for archives a few per cent smaller
    #[arg(long, conflicts_with = "extract")]
    compact: bool,
}

/// The tiles to pack or unpack.
#[derive(clap::Args)]
pub(super) struct Choice {
    /// A planet folder, or an Orbiter root for its Earth
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// The same as --layer
    #[arg(value_name = "LAYER", conflicts_with = "layer")]
    positional_layer: Option<Layer>,
    /// One of Surf, Mask, Elev, Elev_mod, Cloud and Label [default: all]
    #[arg(long, value_name = "L")]
    layer: Option<Layer>,
    /// Pass over tiles deeper than this
    #[arg(short = 'L', long, value_name = "N", default_value_t = TileId::MAX_LEVEL)]
    max_level: u8,
}

impl Choice {
    pub fn run(
        &self,
        job: impl FnOnce(&Packing) -> Result<Vec<crate::bake::Written>>,
    ) -> Result<()> {
        let folder =
            locate(&self.folder, "Earth")?.tiles_to_write()?.unwrap_or_else(|| self.folder.clone());
        let layer = self.layer.or(self.positional_layer);
        report(&job(&Packing {
            folder: &folder,
            layer,
            max_level: self.max_level,
            warnings: Warnings::new(output::warn),
        })?)
    }
}

pub(super) fn run(args: &Args) -> Result<()> {
    let effort = if args.compact { Effort::Greatest } else { Effort::Usual };
    args.choice
        .run(|packing| if args.extract { packing.unpack(false) } else { packing.pack(effort) })
}
