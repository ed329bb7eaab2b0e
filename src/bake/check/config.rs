//! Checks of the config and the legend, for keys that hide data in Orbiter or here.

use super::{Checker, Finding};
use crate::bake::config::{ConfigFiles, hiding_keys};
use crate::formats::Layer;
use crate::world::ConfigFile;
use crate::world::Location;

impl Checker {
    pub(super) fn check_config(&self, location: &Location) {
        let (Some(path), Some(folder)) = (&location.config, &location.tiles) else { return };
        let config = ConfigFile::read(path).map(|file| file.config).unwrap_or_default();
        let deepest_level = |layer: Layer| self.tiles[&layer].last().map(|tile| tile.level());
        for (message, line) in hiding_keys(&config, &deepest_level, (*self.tallest_m.lock()).into())
        {
            self.report(
                Finding::warning("hidden-by-config", message, format_args!("Write `{line}`."))
                    .in_file(path.display()),
            );
        }

        let files = ConfigFiles::of(folder);
        for line in
            files.missing_from_legend(self.label_kinds.lock().iter().copied()).unwrap_or_default()
        {
            let message = "the legend lacks a type, so those labels are not drawn";
            self.report(
                Finding::warning("hidden-by-config", message, format_args!("Add `{line}`."))
                    .in_file(files.legend.display()),
            );
        }
    }
}
