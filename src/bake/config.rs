//! The config and the label legend of a baked planet.

use std::path::{Path, PathBuf};

use super::files;
use super::plan::DEEPEST_LEVEL;
use crate::error::Result;
use crate::store::paths::find_ignoring_case;
use crate::world::planet_folder;

/// Where a planet folder's text files are, or are to go: in `Config/` if it lies in the `Textures/`
/// of an Orbiter root, where Orbiter looks for them, and otherwise in the folder itself.
pub(crate) struct ConfigFiles {
    pub name: String,
    pub config: PathBuf,
    pub legend: PathBuf,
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
            Some(root) => files::destination(root, format!("Config/{name}.cfg")),
            None => folder.join(format!("{name}.cfg")),
        });
        let beside_config = config.parent().filter(|&parent| parent != folder);
        let legend =
            find_ignoring_case(folder, "Label.cfg").unwrap_or_else(|| match beside_config {
                Some(parent) => files::destination(parent, Path::new(&name).join("Label.cfg")),
                None => folder.join("Label.cfg"),
            });
        Self { name, config, legend }
    }

    /// Writes the keys that Orbiter needs to draw every layer, unless there is a config.
    pub fn write_if_absent(
        &self,
        radius_m: f64,
        height_step_m: f64,
        cloud_level: Option<u8>,
    ) -> Result<()> {
        /// Orbiter needs a mass. This is Earth's density.
        const DENSITY_KG_M3: f64 = 5514.0;
        if self.config.exists() {
            return Ok(());
        }
        let mass_kg = DENSITY_KG_M3 * 4.0 / 3.0 * std::f64::consts::PI * radius_m.powi(3);
        let mut text = format!(
            "Name = {}\nSize = {radius_m}\nMass = {mass_kg:.4e}\n\n\
             TileFormat = 2\nLabelFormat = 2\nCloudFormat = 2\n\
             MaxPatchResolution = {DEEPEST_LEVEL}\nElevationResolution = {height_step_m}\n",
            self.name
        );
        if let Some(level) = cloud_level {
            text += &format!(
                "\nMinCloudResolution = 1\nMaxCloudResolution = {level}\nCloudShadowDepth = 0.4\n"
            );
        }
        files::write(&self.config, text.as_bytes())
    }
}
