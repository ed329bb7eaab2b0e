//! What all the bodies that are opened from one set of folders share.

use std::path::Path;

use super::builder::{Part, PlanetBuilder};
use crate::error::Result;
use crate::store::Terragen;
use crate::view::{Effect, Effects};
use crate::world::{Installation, Location, Root, Setting, Settings, Situation, System, locate};

/// The keys of `Orbiter.cfg` that switch an effect.
const SWITCHES: [(&str, Effect); 6] = [
    ("EnableHorizonHaze", Effect::Atmosphere),
    ("EnableClouds", Effect::Clouds),
    ("EnableCloudShadows", Effect::CloudShadows),
    ("EnableWaterReflection", Effect::Specular),
    ("EnableNightlights", Effect::Lights),
    ("EnableBackgroundStars", Effect::Stars),
];

pub(super) struct Home {
    pub choices: PlanetBuilder,
    pub installation: Installation,
    pub settings: Settings,
    pub effects: Effects,
    pub situation: Situation,
    pub system: System,
    #[cfg(feature = "http")]
    pub web: super::web::Web,
}

impl Home {
    pub fn open(choices: &PlanetBuilder) -> Result<Self> {
        let warnings = &choices.warnings;
        let mut installation = Installation::default();
        for path in choices.parts.iter().filter_map(folder_of) {
            let Location { root, .. } = locate(path, "")?;
            installation.roots.extend(root.map(|root| Root::open(&root, warnings)));
        }
        let keys = installation.settings().map(|file| file.keys(warnings));
        let written = keys.as_ref().map(Settings::from_keys).unwrap_or_default();
        let settings = Settings {
            files: choices.files.or(written.files),
            relief: choices.relief.or(written.relief),
            ..written
        };
        let effects = SWITCHES.iter().fold(Effects::ALL, |effects, &(key, effect)| {
            effects.with(effect, keys.as_ref().and_then(|keys| keys.boolean(key)).unwrap_or(true))
        });
        let situation = choices.situation.clone();
        let system = System::read(&installation, &settings, &situation, warnings);
        let home = Self {
            #[cfg(feature = "http")]
            web: super::web::Web::open(choices)?,
            choices: choices.clone(),
            installation,
            settings,
            effects,
            situation,
            system,
        };
        Ok(home.with_builtin_moon())
    }

    /// For a body that is in no system.
    pub fn setting(&self) -> Setting<'_> {
        let Self { installation, settings, situation, .. } = self;
        Setting { installation, settings, start: situation.start, primary: None }
    }

    #[cfg(feature = "builtin-earth")]
    fn with_builtin_moon(mut self) -> Self {
        use crate::store::builtin;
        use crate::world::ConfigFile;
        if matches!(self.choices.parts.first(), Some(Part::Earth)) {
            let config = |name: &str| {
                let text = builtin::config(name)?;
                Some(Ok(ConfigFile::of_text(&format!("the built-in {name}.cfg"), text)))
            };
            let list = ConfigFile::of_text("the built-in Sol.cfg", builtin::SYSTEM);
            self.system = System::list(list, &config, self.setting(), &self.choices.warnings);
        }
        self
    }

    #[cfg(not(feature = "builtin-earth"))]
    fn with_builtin_moon(self) -> Self {
        self
    }
}

/// The part's path, if it is a planet folder or a root.
pub(super) fn folder_of(part: &Part) -> Option<&Path> {
    match part {
        Part::Folder(path) if !Terragen::is_named(path) => Some(path),
        _ => None,
    }
}
