//! The kinds of tile, and where each is kept in a planet's folder.

use std::fmt;
use std::path::PathBuf;
use std::str::FromStr;

use crate::error::{Error, Result};
use crate::geo::TileId;

/// A kind of tile. Each has a quadtree of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Layer {
    /// The colour of the surface.
    Surf,
    /// Night lights in the colour; in the alpha, 0 for water and 1 for land. It counts only at an
    /// address that has a Surf tile.
    Mask,
    /// Heights.
    Elev,
    /// Replacements for some of the heights in the Elev tile of the same address.
    ElevMod,
    /// The colour and opacity of clouds.
    Cloud,
    /// Named places.
    Label,
}

impl Layer {
    pub(crate) const ALL: [Self; 6] =
        [Self::Surf, Self::Mask, Self::Elev, Self::ElevMod, Self::Cloud, Self::Label];

    /// The name of the layer's folder and archive.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Surf => "Surf",
            Self::Mask => "Mask",
            Self::Elev => "Elev",
            Self::ElevMod => "Elev_mod",
            Self::Cloud => "Cloud",
            Self::Label => "Label",
        }
    }

    pub(crate) fn extension(self) -> &'static str {
        match self {
            Self::Surf | Self::Mask | Self::Cloud => "dds",
            Self::Elev | Self::ElevMod => "elv",
            Self::Label => "lab",
        }
    }

    /// Where a loose tile lies, from the planet's folder.
    pub(crate) fn loose_path(self, tile: TileId) -> PathBuf {
        let file = format!("{:06}.{}", tile.column(), self.extension());
        [self.name(), &format!("{:02}", tile.level()), &format!("{:06}", tile.row()), &file]
            .iter()
            .collect()
    }

    /// Where the archive lies, from the planet's folder.
    pub(crate) fn archive_path(self) -> PathBuf {
        ["Archive", &format!("{self}.tree")].iter().collect()
    }
}

impl fmt::Display for Layer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// Reads a layer's name in any letter case.
impl FromStr for Layer {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        Self::ALL.into_iter().find(|layer| layer.name().eq_ignore_ascii_case(name)).ok_or_else(
            || {
                Error::invalid(format_args!(
                    "`{name}` is not one of {}",
                    Self::ALL.map(Self::name).join(", ")
                ))
            },
        )
    }
}
