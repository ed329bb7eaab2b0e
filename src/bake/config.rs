//! The config and the label legend of a baked planet.

use std::path::{Path, PathBuf};

use super::files;
use super::output::Written;
use super::plan::DEEPEST_LEVEL;
use crate::error::{Error, Result, Warnings};
use crate::formats::Layer;
use crate::formats::cfg::Config;
use crate::store::paths::{find_ignoring_case, leads_outside, read_text};
use crate::world::{ConfigFile, planet_folder};

/// Where a planet folder's text files are, or are to go: in `Config/` if it lies in the `Textures/`
/// of an Orbiter root, where Orbiter looks for them, and otherwise in the folder itself.
pub(crate) struct ConfigFiles {
    pub name: String,
    pub config: PathBuf,
    pub legend: PathBuf,
    folder: PathBuf,
    /// The Orbiter root, or else the folder again.
    root: PathBuf,
}

impl ConfigFiles {
    pub fn of(folder: &Path) -> Self {
        let location = planet_folder(folder);
        let name = location.name;
        let absolute = std::path::absolute(folder).unwrap_or_else(|_| folder.to_owned());
        let is_textures = |parent: &&Path| {
            parent.file_name().is_some_and(|name| name.eq_ignore_ascii_case("Textures"))
        };
        let root = absolute.parent().filter(is_textures).and_then(Path::parent);
        let config = location.config.unwrap_or_else(|| match root {
            Some(root) => files::spelled(root, format!("Config/{name}.cfg")),
            None => folder.join(format!("{name}.cfg")),
        });
        let beside_config = config.parent().filter(|parent| leads_outside(folder, parent));
        let legend =
            find_ignoring_case(folder, "Label.cfg").unwrap_or_else(|| match beside_config {
                Some(parent) => files::spelled(parent, Path::new(&name).join("Label.cfg")),
                None => folder.join("Label.cfg"),
            });
        let root = beside_config.and_then(Path::parent).unwrap_or(folder).to_owned();
        Self { name, config, legend, folder: folder.to_owned(), root }
    }

    fn write(&self, path: &Path, text: &str) -> Result<()> {
        files::check_inside(&self.folder, path)
            .or_else(|_| files::check_inside(&self.root, path))?;
        files::replace(path, text.as_bytes())
    }

    /// Writes a config if there is none, and otherwise only warns of keys that hide the new tiles.
    /// Adds to the legend the types that it lacks.
    pub fn complete(&self, facts: &Facts, written: &[Written], warnings: &Warnings) -> Result<()> {
        let level = |layer| {
            written
                .iter()
                .find(|written| written.layer == layer)
                .map(|written| written.deepest_level)
        };
        if self.config.is_file() {
            let config = ConfigFile::read(&self.config)?.config;
            for (fault, line) in hiding_keys(&config, &level, facts.tallest_m) {
                warnings.report(
                    Error::invalid(format_args!("{fault}; write `{line}`")).in_file(&self.config),
                );
            }
        } else {
            self.write(&self.config, &self.new_config(facts, level(Layer::Cloud)))?;
        }
        let lacking = self.missing_from_legend(facts.label_kinds.chars())?;
        if lacking.is_empty() {
            return Ok(());
        }
        let lines = self
            .legend_text()?
            .lines()
            .map(str::to_owned)
            .chain(lacking)
            .map(|line| line + "\n")
            .collect::<String>();
        self.write(&self.legend, &lines)
    }

    /// The keys that Orbiter needs to draw every layer.
    fn new_config(&self, facts: &Facts, cloud_level: Option<u8>) -> String {
        /// Orbiter needs a mass. This is Earth's density.
        const DENSITY_KG_M3: f64 = 5514.0;
        let (name, radius_m) = (&self.name, facts.radius_m);
        let mass_kg = DENSITY_KG_M3 * 4.0 / 3.0 * std::f64::consts::PI * radius_m.powi(3);
        let step_m = step_to_reach(facts.tallest_m, facts.height_step_m.min(1.0));
        let clouds = cloud_level.map_or_else(String::new, |level| {
            format!(
                "\nMinCloudResolution = 1\nMaxCloudResolution = {level}\nCloudShadowDepth = 0.4\n"
            )
        });
        format!(
            "Name = {name}\nSize = {radius_m}\nMass = {mass_kg:.4e}\n\n\
             TileFormat = 2\nLabelFormat = 2\nCloudFormat = 2\n\
             MaxPatchResolution = {DEEPEST_LEVEL}\nElevationResolution = {step_m}\n{clouds}"
        )
    }

    fn legend_text(&self) -> Result<String> {
        if self.legend.is_file() { read_text(&self.legend) } else { Ok(String::new()) }
    }

    /// A line for each of these types of label that the legend lacks.
    pub fn missing_from_legend(&self, kinds: impl Iterator<Item = char>) -> Result<Vec<String>> {
        let legend = self.legend_text()?;
        let line = |kind: char| match kind {
            'C' => "C x S 255 224 128 Capital".to_owned(),
            'c' => "c x O 255 255 255 City".to_owned(),
            'M' => "M x D 255 160 96 Mountain".to_owned(),
            _ => format!("{kind} x O 200 230 255 Type {kind}"),
        };
        Ok(kinds
            .filter(|&kind| !legend.lines().any(|line| line.trim_start().starts_with(kind)))
            .map(line)
            .collect())
    }
}

/// What a config and a legend are made from.
#[derive(Clone, serde::Serialize, serde::Deserialize)]
pub(crate) struct Facts {
    pub radius_m: f64,
    pub height_step_m: f64,
    /// The greatest height or depth.
    pub tallest_m: f64,
    pub label_kinds: String,
}

impl Facts {
    /// Those of two shards together.
    pub fn joined(self, other: &Self) -> Self {
        Self {
            tallest_m: self.tallest_m.max(other.tallest_m),
            label_kinds: self.label_kinds + &other.label_kinds,
            ..self
        }
    }
}

/// `step_m`, doubled until the 16 bits in which Orbiter holds a height are enough.
fn step_to_reach(tallest_m: f64, step_m: f64) -> f64 {
    step_m * (tallest_m / f64::from(i16::MAX) / step_m).log2().ceil().max(0.0).exp2()
}

/// Each way in which a config keeps Orbiter from showing the tiles, with the line that mends it.
pub(crate) fn hiding_keys(
    config: &Config,
    deepest_level: &dyn Fn(Layer) -> Option<u8>,
    tallest_m: f64,
) -> Vec<(String, String)> {
    /// An Elev tile shapes the ground that is drawn this many levels deeper.
    const ELEV_LEAD: u8 = 3;
    let value = |key| config.numbers(key).ok().flatten().map(|[value]| value);
    let mut faults = Vec::new();
    let mut need = |key: &'static str,
                    default: f64,
                    wanted: f64,
                    is_enough: fn(&f64, &f64) -> bool,
                    effect: &str| {
        if !is_enough(&value(key).unwrap_or(default), &wanted) {
            let written = value(key).map_or("not given".to_owned(), |value| value.to_string());
            faults.push((
                format!("{key} is {written}, so Orbiter {effect}"),
                format!("{key} = {wanted}"),
            ));
        }
    };
    for (layer, key) in
        [(Layer::Surf, "TileFormat"), (Layer::Cloud, "CloudFormat"), (Layer::Label, "LabelFormat")]
    {
        if deepest_level(layer).is_some() {
            need(key, 1.0, 2.0, f64::eq, &format!("ignores the {layer} tiles"));
        }
    }
    let drawn =
        deepest_level(Layer::Surf).max(deepest_level(Layer::Elev).map(|level| level + ELEV_LEAD));
    need(
        "MaxPatchResolution",
        8.0,
        drawn.unwrap_or(0).min(DEEPEST_LEVEL).into(),
        f64::ge,
        "leaves out the deepest tiles",
    );
    if let Some(level) = deepest_level(Layer::Cloud) {
        need("MinCloudResolution", 0.0, 1.0, f64::ge, "draws no clouds");
        let default = value("MaxPatchResolution").unwrap_or(8.0).min(8.0);
        need(
            "MaxCloudResolution",
            default,
            level.into(),
            f64::ge,
            "leaves out the deepest Cloud tiles",
        );
    }
    let step_m = step_to_reach(
        tallest_m,
        value("ElevationResolution").filter(|&step| step > 0.0).unwrap_or(1.0),
    );
    need("ElevationResolution", 1.0, step_m, f64::ge, "overflows on the greatest heights");
    faults
}
