//! `terrella info`.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::{self, Display};

use serde::Serialize;

use super::output;
use super::source::SourceArgs;
use crate::labels::Named;
use crate::world::Member;
use crate::{LatLng, Layer, Planet, Result, TileId, Time};

#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  terrella info Orbiter/Textures/Earth\n  terrella info --at 27.9881,86.925 --json"
)]
pub(super) struct Args {
    #[command(flatten)]
    source: SourceArgs,
    /// Also list the tile that holds this point at each level, and the layers that have it
    #[arg(long, value_name = "LAT,LNG|NAME", allow_hyphen_values = true)]
    at: Option<Named<LatLng>>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct Info {
    name: String,
    radius_m: f64,
    layers: BTreeMap<&'static str, LayerInfo>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    at: Vec<Address>,
    /// Of its system: the star, and each planet followed by its moons.
    bodies: Vec<BodyInfo>,
    #[serde(skip_serializing_if = "Option::is_none")]
    scenario: Option<ScenarioInfo>,
    credits: Vec<String>,
}

#[derive(Serialize)]
struct BodyInfo {
    name: String,
    /// The body that it goes round.
    parent: Option<String>,
    radius_m: f64,
    #[serde(skip)]
    depth: usize,
}

#[derive(Serialize)]
struct ScenarioInfo {
    time: String,
    mjd: f64,
    /// Those at this body.
    vessels: Vec<VesselInfo>,
}

#[derive(Serialize)]
struct VesselInfo {
    name: String,
    lat: f64,
    lng: f64,
    /// Above the sphere.
    altitude_m: f64,
    has_mesh: bool,
}

#[derive(Serialize)]
struct LayerInfo {
    tiles: usize,
    /// As stored, tiles hidden by others included.
    bytes: u64,
    levels: Vec<LevelInfo>,
}

#[derive(Serialize)]
struct LevelInfo {
    level: u8,
    tiles: usize,
    /// The part of the globe's area that these tiles cover.
    coverage: f64,
}

#[derive(Serialize)]
struct Address {
    level: u8,
    ilat: u32,
    ilng: u32,
    layers: BTreeMap<&'static str, TileFile>,
}

#[derive(Serialize)]
struct TileFile {
    file: String,
    exists: bool,
}

pub(super) fn run(args: &Args) -> Result<()> {
    let planet = args.source.open()?;
    let layers = Layer::ALL
        .into_iter()
        .filter_map(|layer| Some((layer.name(), layer_info(&planet, layer)?)));
    let addresses =
        |point| (1..=TileId::MAX_LEVEL).map(move |level| TileId::containing(level, point));
    let info = Info {
        name: planet.name().to_owned(),
        radius_m: planet.radius_m(),
        layers: layers.collect(),
        at: args
            .at
            .as_ref()
            .map(|at| at.on(&planet))
            .transpose()?
            .into_iter()
            .flat_map(addresses)
            .map(|tile| address(&planet, tile))
            .collect(),
        bodies: bodies(&planet),
        scenario: planet.scenario().map(|file| scenario(&planet, file.start)),
        credits: planet.credits().into_iter().map(String::from).collect(),
    };
    if args.json { output::print_json(&info) } else { output::print(info.to_string().trim_end()) }
}

fn bodies(planet: &Planet) -> Vec<BodyInfo> {
    let members = &planet.system().members;
    let info = |member: &Member| BodyInfo {
        name: member.body.name.clone(),
        parent: member.parent.map(|parent| members[parent].body.name.clone()),
        radius_m: member.body.radius_m,
        depth: std::iter::successors(member.parent, |&parent| members[parent].parent).count(),
    };
    members.iter().map(info).collect()
}

fn scenario(planet: &Planet, start: Time) -> ScenarioInfo {
    let vessels = planet.vessels().iter().map(|vessel| {
        let position = vessel.pose(planet.body(), start).translation;
        let LatLng { lat_deg: lat, lng_deg: lng } = LatLng::below(position);
        let (name, altitude_m) = (vessel.name.clone(), position.length() - planet.radius_m());
        VesselInfo { name, lat, lng, altitude_m, has_mesh: !vessel.models().is_empty() }
    });
    ScenarioInfo { time: start.to_string(), mjd: start.mjd(), vessels: vessels.collect() }
}

fn layer_info(planet: &Planet, layer: Layer) -> Option<LayerInfo> {
    let (mut tiles, mut bytes) = (BTreeSet::new(), 0u64);
    for source in planet.stack().sources() {
        let listed = source.for_each_tile(layer, &mut |tile, stored_bytes| {
            tiles.insert(tile);
            bytes = bytes.saturating_add(stored_bytes);
        });
        listed.unwrap_or_else(|fault| output::warn(&fault));
    }
    let tiles = Vec::from_iter(tiles);
    let levels = tiles.chunk_by(|a, b| a.level() == b.level()).map(|tiles| LevelInfo {
        level: tiles[0].level(),
        tiles: tiles.len(),
        coverage: tiles.iter().copied().map(share_of_globe).sum::<f64>().min(1.0),
    });
    (!tiles.is_empty()).then(|| LayerInfo { tiles: tiles.len(), bytes, levels: levels.collect() })
}

fn share_of_globe(tile: TileId) -> f64 {
    let bounds = tile.bounds();
    let zone = (bounds.north_deg.to_radians().sin() - bounds.south_deg.to_radians().sin()) / 2.0;
    zone * (bounds.east_deg - bounds.west_deg) / 360.0
}

fn address(planet: &Planet, tile: TileId) -> Address {
    let file = |layer: Layer| TileFile {
        file: layer.loose_path(tile).to_string_lossy().replace('\\', "/"),
        exists: planet.stack().presence(layer, tile).here,
    };
    let layers = Layer::ALL.into_iter().map(|layer| (layer.name(), file(layer))).collect();
    Address { level: tile.level(), ilat: tile.row(), ilng: tile.column(), layers }
}

impl Display for Info {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}, radius {} m", self.name, self.radius_m)?;
        for (name, layer) in
            Layer::ALL.iter().filter_map(|name| Some((name, self.layers.get(name.name())?)))
        {
            writeln!(f, "\n{name}: {} tiles, {:.2} MB", layer.tiles, layer.bytes as f64 / 1e6)?;
            for LevelInfo { level, tiles, coverage } in &layer.levels {
                writeln!(
                    f,
                    "  level {level:2} {tiles:8} tiles {:10.5}% of the globe",
                    100.0 * coverage
                )?;
            }
        }
        if !self.bodies.is_empty() {
            writeln!(f, "\nBodies: {}", self.bodies.len())?;
        }
        for BodyInfo { name, radius_m, depth, .. } in &self.bodies {
            let name = "  ".repeat(*depth) + name;
            writeln!(f, "  {name:20} radius {:10.1} km", radius_m / 1e3)?;
        }
        if let Some(ScenarioInfo { time, mjd, vessels }) = &self.scenario {
            writeln!(f, "\nScenario at {time} (MJD {mjd}), vessels here: {}", vessels.len())?;
            for VesselInfo { name, lat, lng, altitude_m, has_mesh } in vessels {
                let look = if *has_mesh { "mesh" } else { "marker" };
                writeln!(f, "  {name:20} {look:6} at {lat:.5},{lng:.5},{altitude_m:.1}")?;
            }
        }
        if !self.at.is_empty() {
            writeln!(f, "\n{:20}{:32}present in", "level/ilat/ilng", "Surf file")?;
        }
        for Address { level, ilat, ilng, layers } in &self.at {
            let present: Vec<_> = Layer::ALL
                .map(Layer::name)
                .into_iter()
                .filter(|name| layers[name].exists)
                .collect();
            let present = if present.is_empty() { "absent".to_owned() } else { present.join(", ") };
            writeln!(
                f,
                "{:20}{:32}{present}",
                format!("{level}/{ilat}/{ilng}"),
                layers["Surf"].file
            )?;
        }
        Ok(())
    }
}
