//! Checks of Surf, Mask and Cloud tiles.

use super::{Checker, Finding};
use crate::bake::lattice::Lattice;
use crate::error::Result;
use crate::formats::Layer;
use crate::formats::bc::Format;
use crate::formats::dds::{Dds, Encoding};
use crate::geo::TileId;

/// A finer coastline can rightly turn a little of an ancestor's water into land.
const MIN_WATER_SHARE: f64 = 0.02;

pub(super) fn check_form(
    layer: Layer,
    tile: TileId,
    file: &[u8],
    report: impl Fn(Finding),
) -> Result<()> {
    let Dds { width, height, encoding, .. } = Dds::parse(file)?;
    let side = Lattice::pixels(tile).size[0];
    if [width, height] != [side; 2] {
        let message = format!("its size is {width}x{height}, not {side}x{side}");
        report(Finding::warning(
            "wrong-size",
            message,
            "It has to be resized on every load. Bake it again.",
        ));
    }
    let found = match encoding {
        Encoding::Blocks(Format::Bc1) => return Ok(()),
        Encoding::Blocks(Format::Bc3) if layer == Layer::Cloud => return Ok(()),
        Encoding::Blocks(Format::Bc3) => "DXT5",
        Encoding::Blocks(_) => "DXT3",
        Encoding::Packed { .. } => "uncompressed",
    };
    let wanted = if layer == Layer::Cloud { "DXT5" } else { "DXT1" };
    let message = format!("its encoding is {found}, not {wanted}");
    report(Finding::warning(
        "wrong-encoding",
        message,
        format_args!("Save it as {wanted}, which all of Orbiter's tools read."),
    ));
    Ok(())
}

impl Checker {
    /// A Mask is read only where the Surf tile is, so a Surf tile without one is all land.
    pub(super) fn check_mask_follows(&self, tile: TileId) -> Result<()> {
        let mut ancestors = std::iter::successors(tile.parent(), |tile| tile.parent());
        let Some(above) = ancestors
            .find(|&above| self.has(Layer::Surf, above))
            .filter(|_| !self.has(Layer::Mask, tile))
        else {
            return Ok(());
        };
        let Some(mask) =
            self.stored.load(Layer::Mask, above, |file| Ok(Dds::parse(&file)?.to_rgba()))?
        else {
            return Ok(());
        };
        let depth = tile.level() - above.level();
        let span = |index: u32, pixels: usize| {
            let edge = |index: u64| ((index * pixels as u64) >> depth) as usize;
            let within = u64::from(index % (1 << depth));
            edge(within)..edge(within + 1).max(edge(within) + 1)
        };
        let (columns, rows) = (span(tile.column(), mask.width), span(tile.row(), mask.height));
        let water_in = |y| columns.clone().filter(|&x| mask.pixel(x, y)[3] < 128).count();
        let share =
            rows.clone().map(water_in).sum::<usize>() as f64 / (columns.len() * rows.len()) as f64;
        if share >= MIN_WATER_SHARE {
            let message = format!(
                "it has no Mask, so it dries up the {:.0}% of it that is water in Mask {above}",
                100.0 * share
            );
            let advice =
                "Add a Mask at this address; `terrella bake --base` carries the water down.";
            self.report_at(
                Layer::Surf,
                tile,
                None,
                Finding::warning("missing-mask", message, advice),
            );
        }
        Ok(())
    }
}
