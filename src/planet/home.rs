//! What all the bodies that are opened from one set of folders share.

use std::path::Path;

use super::builder::{Part, PlanetBuilder};
use crate::error::Result;
use crate::store::Terragen;
use crate::view::{Effect, Effects};
use crate::world::{
    ConfigFile, Installation, Location, Root, Setting, Settings, Situation, System, locate,
};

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

    /// One of the configs that come with the built-in Earth, if that is the base.
    pub fn builtin_config(&self, name: &str) -> Option<ConfigFile> {
        let text = self.choices.parts.first()?.configs().iter().find(|(own, _)| *own == name)?.1;
        Some(ConfigFile::of_text(&format!("the built-in {name}.cfg"), text))
    }

    fn with_builtin_moon(mut self) -> Self {
        if let Some(list) = self.builtin_config("Sol") {
            let config = |name: &str| self.builtin_config(name).map(Ok);
            self.system = System::list(list, &config, self.setting(), &self.choices.warnings);
        }
        self
    }
}

impl Part {
    /// The name and text of each config that is compiled in with it.
    fn configs(&self) -> &'static [(&'static str, &'static str)] {
        match self {
            #[cfg(feature = "builtin-earth")]
            Self::Earth => &crate::store::builtin::CONFIGS,
            _ => &[],
        }
    }
}

/// The part's path, if it is a planet folder or a root.
pub(super) fn folder_of(part: &Part) -> Option<&Path> {
    match part {
        Part::Folder(path) if !Terragen::is_named(path) => Some(path),
        _ => None,
    }
}
