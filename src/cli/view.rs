//! `terrella view`, the default command.

use std::fs::File;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use clap::ValueEnum;

use super::output;
use super::render::write_png;
use super::source::{SourceArgs, Tiles, is_online};
use super::view_args::{ViewArgs, picture_size};
use crate::viewer::{self, Launch, Shell};
use crate::world::{Location, ScenarioFile, locate};
use crate::{Effect, Error, Layer, Lens, Planet, Pose, Quality, Result, Show, View};

#[derive(Clone, clap::Args)]
#[group(id = "viewer")]
pub(super) struct Args {
    #[command(flatten)]
    source: SourceArgs,
    /// The window's size, before the display's scale factor
    #[arg(long, value_name = "WxH", default_value = "1280x720", value_parser = picture_size)]
    size: [u32; 2],
    #[command(flatten)]
    view: ViewArgs,
    /// The body that was opened first, and what named it.
    #[arg(skip)]
    first: Option<(String, SourceArgs)>,
}

pub(super) fn run(args: &Args) -> Result<()> {
    /// Larger than any display, and within what every window system can count.
    const WIDEST_WINDOW: u32 = 8192;
    let planet = args.source.open()?;
    let args = &Args { view: args.view.resolved(&planet)?, ..args.clone() };
    for (name, _) in args.view.label_switches() {
        planet.catalogue().check_switch(&name)?;
    }
    viewer::run(Launch {
        pose: args.view.pose(&planet),
        follows_scenario: args.view.follows_scenario(&planet),
        view: args.view.view(&planet, args.size),
        options: args.view.drawing.options(),
        window_size: args.size.map(|side| side.min(WIDEST_WINDOW)),
        shell: Box::new(Args {
            first: Some((planet.name().to_owned(), args.source.clone())),
            ..args.clone()
        }),
        planet,
    })
}

impl Shell for Args {
    fn open(&mut self, path: &Path) -> Result<Planet> {
        let source = self.with_scenario(path).unwrap_or_else(|| SourceArgs {
            source: Some(path.to_owned()),
            overlay: Vec::new(),
            body: self
                .first
                .as_ref()
                .and_then(|(_, first)| first.body.clone())
                .filter(|_| !ScenarioFile::is_named(path)),
            #[cfg(feature = "http")]
            network: self.source.network.without_services(),
            ..self.source.clone()
        });
        let planet = source.open()?;
        (self.first, self.source) = (Some((planet.name().to_owned(), source.clone())), source);
        Ok(planet)
    }

    fn move_to(&mut self, planet: &Planet) {
        let Some((name, first)) = &self.first else { return };
        self.source = first.clone();
        if name != planet.name() {
            // A planet folder is of one body only, so its root takes its place.
            let is_shared = |path: &PathBuf| {
                ScenarioFile::is_named(path) || root_of(path).as_ref() == Some(path)
            };
            self.source.overlay.retain(is_shared);
            // So are map services.
            self.source.source.take_if(|path| is_online(path));
            #[cfg(feature = "http")]
            {
                self.source.network = self.source.network.without_services();
            }
            if let Some(folder) = self.source.source.as_mut().filter(|path| !is_shared(path)) {
                *folder = root_of(folder).unwrap_or(folder.clone());
            }
            self.source.body = Some(planet.name().to_owned());
        }
    }

    fn reopen(&self) -> Result<Planet> {
        self.source.open()
    }

    fn folders(&self) -> Vec<PathBuf> {
        self.parts().into_iter().filter_map(|part| std::path::absolute(part?.tiles?).ok()).collect()
    }

    fn edit_folder(&self) -> Option<PathBuf> {
        let folder = self.parts().pop()??.tiles_to_write().ok()??;
        std::path::absolute(folder).ok().filter(|_| self.source.tiles != Some(Tiles::Archive))
    }

    fn start_add_on(&mut self, planet: &Planet) -> Result<()> {
        if self.source.tiles == Some(Tiles::Archive) {
            return Err(Error::invalid("edits are loose tiles, which --tiles archive leaves out"));
        }
        let name = planet.name().replace(|c: char| !c.is_alphanumeric(), "-");
        let folder = PathBuf::from(format!("{name}-edits"));
        let layer = folder.join(Layer::ElevMod.name());
        std::fs::create_dir_all(&layer).map_err(|cause| Error::io(&layer, cause))?;
        self.source.overlay.push(folder);
        self.first
            .iter_mut()
            .filter(|(name, _)| name == planet.name())
            .for_each(|(_, first)| *first = self.source.clone());
        Ok(())
    }

    fn home(&self, planet: &Planet, view: &View) -> Pose {
        let (time, sun, fov) = (Some(view.time), view.sun, Some(fov_deg(view)));
        ViewArgs { at: None, time, sun, fov, ..self.view.clone() }.looking_down(planet)
    }

    fn label_switches(&self) -> Vec<(String, bool)> {
        self.view.label_switches()
    }

    fn sought(&self) -> Option<&crate::labels::Found> {
        self.view.sought.as_ref()
    }

    fn keep_label_switches(&mut self, switches: &[(String, bool)]) {
        let word = |(name, is_on): &(String, bool)| {
            format!("{}{}", if *is_on { "" } else { "-" }, name.replace(',', " "))
        };
        self.view.labels = switches.iter().map(word).collect();
    }

    fn command_line(&self, pose: Pose, view: &View, quality: Option<Quality>) -> String {
        let mut words = vec!["terrella view".to_owned()];
        words.extend(self.source.source.as_deref().map(quoted_path));
        let options = self
            .source_options()
            .into_iter()
            .chain(self.view_options(pose, view))
            .chain([("quality", quality.map(|it| format!("{it:?}").to_lowercase()))]);
        let given = options.filter_map(|(name, value)| Some([format!("--{name}"), value?]));
        words.extend(given.flatten());
        // The clipboard has it too, so a closed output is no reason to stop.
        output::print(without_secrets(&words)).ok();
        words.join(" ")
    }

    fn save_picture(&self, size_px: [u32; 2], rgba: &[u8]) -> Result<String> {
        let mut number = 1;
        let name = loop {
            let name = format!("terrella-{number:03}.png");
            match File::create_new(&name) {
                Ok(_) => break name,
                Err(cause) if cause.kind() == ErrorKind::AlreadyExists => number += 1,
                Err(cause) => return Err(Error::io(Path::new(&name), cause)),
            }
        };
        write_png(Path::new(&name), size_px, rgba)?;
        output::print(&name).ok();
        Ok(name)
    }
}

/// An option's name, and its value unless that is the default.
type Setting = (&'static str, Option<String>);

fn root_of(path: &Path) -> Option<PathBuf> {
    if ScenarioFile::is_named(path) {
        ScenarioFile::root_above(path)
    } else {
        locate(path, "").ok()?.root
    }
}

fn fov_deg(view: &View) -> f64 {
    match view.camera.lens {
        Lens::Centred { vertical_fov_deg } => vertical_fov_deg,
        Lens::OffAxis { .. } => ViewArgs::DEFAULT_FOV_DEG,
    }
}

impl Args {
    fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        self.source.source.iter().chain(&self.source.overlay)
    }

    /// The present installation and its add-ons with another scenario, if that is one of theirs.
    fn with_scenario(&self, path: &Path) -> Option<SourceArgs> {
        let real_root = |path: &Path| root_of(path)?.canonicalize().ok();
        let own_root = real_root(path).filter(|_| ScenarioFile::is_named(path))?;
        let is_own = |known: &PathBuf| real_root(known).as_ref() == Some(&own_root);
        self.paths().find(|known| is_own(known))?;
        let without_scenario = |known: &PathBuf| {
            if ScenarioFile::is_named(known) { root_of(known) } else { Some(known.clone()) }
        };
        let mut source = self.source.source.as_ref().and_then(without_scenario);
        let mut overlay = Vec::from_iter(self.source.overlay.iter().filter_map(without_scenario));
        overlay.dedup();
        match source.as_mut().filter(|base| is_own(base)) {
            Some(base) => *base = path.to_owned(),
            None => overlay.push(path.to_owned()),
        }
        Some(SourceArgs { source, overlay, body: None, ..self.source.clone() })
    }

    /// Where the source and each overlay are, if they are folders.
    fn parts(&self) -> Vec<Option<Location>> {
        let SourceArgs { source, body, overlay, .. } = &self.source;
        let first = self.first.as_ref().map(|(name, _)| name.as_str());
        let body = body.as_deref().or(first).unwrap_or("Earth");
        let locate = |path: &Path, body: &str| {
            let root = ScenarioFile::is_named(path).then(|| root_of(path)).flatten();
            locate(root.as_deref().unwrap_or(path), body)
        };
        let base = source.as_ref().and_then(|path| locate(path, body).ok());
        let name = base.as_ref().map_or(body, |base| &base.name).to_owned();
        [base].into_iter().chain(overlay.iter().map(|path| locate(path, &name).ok())).collect()
    }

    fn source_options(&self) -> Vec<Setting> {
        let SourceArgs { body, overlay, tiles, .. } = &self.source;
        let mut options = vec![
            ("body", body.as_deref().map(quoted)),
            ("tiles", tiles.as_ref().and_then(value_name)),
            ("elevation", self.source.elevation.as_ref().and_then(value_name)),
        ];
        #[cfg(feature = "http")]
        options
            .extend(self.source.network.options().map(|(name, text)| (name, Some(quoted(text)))));
        options.extend(overlay.iter().map(|path| ("overlay", Some(quoted_path(path)))));
        options
    }

    fn view_options(&self, pose: Pose, view: &View) -> Vec<Setting> {
        let usual = View::new(view.camera, view.size_px);
        let unless = |text: String, default: &str| (text != default).then_some(text);
        // To a millimetre, which from 2 m up is half a pixel.
        let at = [(pose.over.lat_deg, 8), (pose.over.lng_deg, 8), (pose.altitude_m, 3)];
        let off = Effect::ALL.iter().filter(|&&effect| !view.effects.contains(effect));
        let show = match view.show {
            Show::Lit => None,
            Show::Albedo => Some("albedo"),
            Show::Levels => Some("levels"),
            Show::Wireframe => Some("wireframe"),
        };
        // A vessel in orbit moves metres in the millisecond to which a date is written.
        let has_scenario = self.paths().any(|path| ScenarioFile::is_named(path));
        let exact_time = has_scenario.then(|| view.time.mjd().to_string());
        let time = exact_time.or((view.time != usual.time).then(|| view.time.to_string()));
        vec![
            ("at", Some(at.map(|(value, places)| decimal(value, places)).join(","))),
            ("heading", unless(decimal(pose.heading_deg, 3), "0")),
            ("pitch", unless(decimal(pose.pitch_deg, 3), "-90")),
            ("roll", unless(decimal(pose.roll_deg, 3), "0")),
            ("fov", unless(fov_deg(view).to_string(), if has_scenario { "" } else { "45" })),
            ("time", time),
            (
                "sun",
                view.sun.map(|sun| [sun.lat_deg, sun.lng_deg].map(|it| decimal(it, 4)).join(",")),
            ),
            ("exposure", view.exposure_ev.map(|stops| decimal(stops, 3))),
            ("pixel-error", unless(decimal(view.pixel_error, 3), &usual.pixel_error.to_string())),
            ("off", unless(off.map(|effect| effect.name()).collect::<Vec<_>>().join(","), "")),
            ("labels", unless(self.view.labels.join(","), "").as_deref().map(quoted)),
            ("label-scale", unless(self.view.drawing.label_scale.to_string(), "1")),
            ("show", show.map(String::from)),
        ]
    }
}

/// The output may go to a log. A token can be in an address's query or user, or anywhere in a template.
fn without_secrets(words: &[String]) -> String {
    let may_hold_one = |word: &str| word.contains("://") && word.contains(['?', '@', '{']);
    let shown = words.iter().map(|word| if may_hold_one(word) { "ADDRESS" } else { word });
    Vec::from_iter(shown).join(" ")
}

fn value_name(value: &impl ValueEnum) -> Option<String> {
    value.to_possible_value().map(|value| value.get_name().to_owned())
}

/// With no trailing zeros and no negative zero.
fn decimal(value: f64, places: usize) -> String {
    let text = format!("{value:.places$}");
    let text = text.trim_end_matches('0').trim_end_matches('.');
    if text == "-0" { "0" } else { text }.to_owned()
}

/// Absolute, so that the command works from any folder.
fn quoted_path(path: &Path) -> String {
    // A URL, or `online`, is no file.
    let absolute = std::path::absolute(path).ok().filter(|_| path.exists() && !is_online(path));
    quoted(&absolute.as_deref().unwrap_or(path).to_string_lossy())
}

fn quoted(word: &str) -> String {
    if !word.is_empty() && word.chars().all(|c| c.is_alphanumeric() || "/._-:".contains(c)) {
        word.to_owned()
    } else if cfg!(windows) {
        format!("\"{word}\"")
    } else {
        format!("'{}'", word.replace('\'', r"'\''"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_printed_command_leaves_out_addresses_that_may_hold_a_token() {
        let words = "http://a/Earth http://a/Earth?sig=1 https://me:word@a/Earth http://a/key/{z}/{x}/{y} me@home";
        assert_eq!(
            without_secrets(&Vec::from_iter(words.split(' ').map(String::from))),
            "http://a/Earth ADDRESS ADDRESS ADDRESS me@home"
        );
    }
}
