//! Finding what is wrong with a planet's tiles and config.

mod config;
mod heights;
mod images;
mod installation;
mod labels;

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::{self, Display};

use parking_lot::Mutex;
use rayon::prelude::*;
use serde::Serialize;

pub(crate) use self::installation::check_installation;
use super::Progress;
use super::stored::{Stored, file_of};
use crate::error::{Error, Result, Warnings};
use crate::formats::{Layer, tree};
use crate::geo::{LatLng, TileId};
use crate::planet::Planet;
use crate::store::TileSource;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Severity {
    /// Something cannot be read.
    Error,
    /// It loads, but looks wrong or is ignored.
    Warning,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Finding {
    pub severity: Severity,
    /// A word or two that scripts can rely on.
    kind: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    file: Option<String>,
    #[serde(flatten)]
    site: Option<Site>,
    message: String,
    advice: String,
}

#[derive(Clone, Debug, Serialize)]
struct Site {
    #[serde(skip)]
    address: (Layer, TileId),
    layer: &'static str,
    tile: String,
    lat: f64,
    lng: f64,
}

/// Strips control codes, as errors do.
fn printable(text: impl Display) -> String {
    Error::invalid(text).to_string()
}

impl Finding {
    pub fn warning(kind: &'static str, message: impl Display, advice: impl Display) -> Self {
        let (message, advice) = (printable(message), printable(advice));
        Self { severity: Severity::Warning, kind, file: None, site: None, message, advice }
    }

    pub fn error(kind: &'static str, message: impl Display, advice: impl Display) -> Self {
        Self { severity: Severity::Error, ..Self::warning(kind, message, advice) }
    }

    /// The file, the tile, the place and the fault.
    pub fn subject(&self) -> String {
        let site = self.site.as_ref().map(|Site { layer, tile, lat, lng, .. }| {
            format!("{layer} {tile} at {lat:.5},{lng:.5}")
        });
        [self.file.clone(), site, Some(self.message.clone())]
            .into_iter()
            .flatten()
            .collect::<Vec<_>>()
            .join(": ")
    }

    fn in_file(self, file: impl Display) -> Self {
        Self { file: Some(printable(file)), ..self }
    }
}

impl Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if self.severity == Severity::Error { "error: " } else { "warning: " })?;
        write!(f, "{}\n    {}", self.subject(), self.advice)
    }
}

struct Checker {
    stored: Stored,
    radius_m: f64,
    tiles: BTreeMap<Layer, BTreeSet<TileId>>,
    findings: Mutex<Vec<Finding>>,
    /// What the config has to allow for.
    tallest_m: Mutex<f32>,
    label_kinds: Mutex<BTreeSet<char>>,
}

/// Reads every tile of every source, even those that another hides. `location` has the config, which the built-in
/// Earth and a Terragen file lack.
pub(crate) fn check(planet: &Planet, location: Option<&crate::world::Location>) -> Vec<Finding> {
    let mut checker = Checker {
        stored: Stored { warnings: Warnings::new(|_| {}), ..Stored::of(planet) },
        radius_m: planet.radius_m(),
        tiles: Layer::ALL.map(|layer| (layer, BTreeSet::new())).into(),
        findings: Mutex::default(),
        tallest_m: Mutex::default(),
        label_kinds: Mutex::default(),
    };
    let mut files = Vec::new();
    for (source, layer) in
        planet.stack().sources().flat_map(|source| Layer::ALL.map(|layer| (source, layer)))
    {
        let listed = source.for_each_tile(layer, &mut |tile, _| {
            checker.tiles.entry(layer).or_default().insert(tile);
            files.push((source, layer, tile));
        });
        if let Err(fault) = listed {
            checker.report(Finding::error(
                "broken-archive",
                fault,
                "Fetch the archive again, or pack it anew from loose tiles.",
            ));
        }
    }

    let addresses: Vec<_> = checker
        .tiles
        .iter()
        .flat_map(|(&layer, tiles)| tiles.iter().map(move |&tile| (layer, tile)))
        .collect();
    let progress = Progress::new("checking", files.len() + addresses.len());
    files.into_par_iter().for_each(|(source, layer, tile)| {
        checker.check_file(source, layer, tile);
        progress.advance();
    });
    addresses.into_par_iter().for_each(|(layer, tile)| {
        // A tile that cannot be read has been reported above.
        checker.check_in_context(layer, tile).ok();
        progress.advance();
    });
    checker.check_roots();
    location.inspect(|location| checker.check_config(location));

    let mut findings = checker.findings.into_inner();
    findings.sort_by_cached_key(|finding| {
        (finding.severity, finding.site.as_ref().map(|site| site.address), finding.to_string())
    });
    findings
}

impl Checker {
    fn report(&self, finding: Finding) {
        self.findings.lock().push(finding);
    }

    /// Reports a finding at a place in a tile, by default its middle. Unless the finding names a
    /// file, it is in the one that supplies the tile.
    fn report_at(&self, layer: Layer, tile: TileId, place: Option<LatLng>, finding: Finding) {
        let LatLng { lat_deg: lat, lng_deg: lng } = place.unwrap_or(tile.bounds().point(0.5, 0.5));
        let supplier = || {
            self.stored
                .stack
                .look_up(layer, tile, |source| Ok(printable(source.origin(layer, tile))))
                .tile
        };
        let site =
            Site { address: (layer, tile), layer: layer.name(), tile: tile.to_string(), lat, lng };
        self.report(Finding {
            file: finding.file.clone().or_else(supplier),
            site: Some(site),
            ..finding
        });
    }

    fn has(&self, layer: Layer, tile: TileId) -> bool {
        self.tiles[&layer].contains(&tile)
    }

    /// The faults that a file has by itself.
    fn check_file(&self, source: &dyn TileSource, layer: Layer, tile: TileId) {
        let report = |place, finding: Finding| {
            self.report_at(layer, tile, place, finding.in_file(source.origin(layer, tile)))
        };
        let checked = file_of(source, layer, tile).and_then(|file| match layer {
            Layer::Label => {
                self.check_labels(tile, &file, report);
                Ok(())
            }
            Layer::Elev | Layer::ElevMod => crate::formats::elv::Elv::parse(&file).map(drop),
            _ => images::check_form(layer, tile, &file, |finding| report(None, finding)),
        });
        if let Err(cause) = checked {
            report(
                None,
                Finding::error(
                    "unreadable",
                    cause,
                    "Replace the tile, or delete it so that an ancestor stands in.",
                ),
            );
        }
    }

    /// The faults that depend on other tiles.
    fn check_in_context(&self, layer: Layer, tile: TileId) -> Result<()> {
        let ignored = |kind, needed: Layer, advice| {
            let message =
                format!("it is ignored, because there is no {needed} tile at its address");
            self.report_at(layer, tile, None, Finding::warning(kind, message, advice));
        };
        match layer {
            Layer::Surf => self.check_mask_follows(tile)?,
            Layer::Elev => self.check_heights(tile)?,
            Layer::Mask if !self.has(Layer::Surf, tile) => {
                ignored("mask-without-surf", Layer::Surf, "Add the Surf tile, or delete this one.")
            }
            Layer::ElevMod if !self.has(Layer::Elev, tile) => {
                ignored(
                    "mod-without-elev",
                    Layer::Elev,
                    "Use it as an --overlay on a planet that has the tile, or bake heights here.",
                );
            }
            _ => {}
        }
        Ok(())
    }

    fn check_roots(&self) {
        for layer in [Layer::Surf, Layer::Elev, Layer::Cloud] {
            let missing: Vec<TileId> =
                tree::top_tiles().filter(|&top| !self.has(layer, top)).collect();
            if let Some(&last) =
                missing.last().filter(|_| layer == Layer::Surf || !self.tiles[&layer].is_empty())
            {
                let names: Vec<String> =
                    missing.iter().map(|tile| format!("{layer} {tile}")).collect();
                let message = format!("root tiles are missing: {}", names.join(", "));
                let advice = "An add-on needs none. A planet needs all of levels 1 to 4, which `terrella bake` writes.";
                self.report_at(
                    layer,
                    last,
                    None,
                    Finding::warning("missing-root", message, advice),
                );
            }
        }
    }
}
