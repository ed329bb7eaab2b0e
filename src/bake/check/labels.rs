//! Checks of Label tiles.

use super::{Checker, Finding};
use crate::formats::lab;
use crate::formats::list::Listed;
use crate::geo::{LatLng, TileId};

impl Checker {
    pub(super) fn check_labels(
        &self,
        tile: TileId,
        file: &[u8],
        report: impl Fn(Option<LatLng>, Finding),
    ) {
        let Listed { items: labels, faults } = lab::parse(file);
        if let Some(fault) = faults.first() {
            report(
                None,
                Finding::error(
                    "unreadable",
                    fault,
                    "Correct the line. Orbiter drops every label from there on.",
                ),
            );
        } else if std::str::from_utf8(file).is_err()
            || file.starts_with("\u{feff}".as_bytes())
            || !file.ends_with(b"\n")
        {
            let message = "it is not plain UTF-8 that ends in a line break";
            report(
                None,
                Finding::warning(
                    "wrong-encoding",
                    message,
                    "Save it so, with no byte order mark, or Orbiter loses labels.",
                ),
            );
        }
        self.label_kinds.lock().extend(labels.iter().map(|label| label.kind));
        let bounds = tile.bounds();
        for label in &labels {
            if !(bounds.south_deg..bounds.north_deg).contains(&label.place.lat_deg)
                || !(bounds.west_deg..bounds.east_deg).contains(&label.place.lng_deg)
            {
                let message =
                    format!("the label `{}` lies outside its tile, and is never shown", label.name);
                let home = TileId::containing(tile.level(), label.place);
                let advice =
                    format!("Move it to Label {home}, or see that its latitude comes first.");
                report(Some(label.place), Finding::warning("label-outside", message, advice));
            }
        }
    }
}
