//! `terrella view`, the default command.

use std::fs::File;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use clap::ValueEnum;

use super::output;
use super::render::write_png;
use super::source::{SourceArgs, Tiles};
use super::view_args::{ViewArgs, picture_size};
use crate::viewer::{self, Launch, Shell};
use crate::world::locate;
use crate::{Effect, Error, Layer, Planet, Pose, Quality, Result, Show, View};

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
        view: args.view.view(&planet, args.size),
        options: args.view.drawing.options(),
        window_size: args.size.map(|side| side.min(WIDEST_WINDOW)),
        shell: Box::new(args.clone()),
        planet,
    })
}

impl Shell for Args {
    fn open(&mut self, path: &Path) -> Result<Planet> {
        let source = SourceArgs {
            source: Some(path.to_owned()),
            overlay: Vec::new(),
            ..self.source.clone()
        };
        let planet = source.open()?;
        self.source = source;
        Ok(planet)
    }

    fn reopen(&self) -> Result<Planet> {
        self.source.open()
    }

    fn folders(&self) -> Vec<PathBuf> {
        self.parts().into_iter().flatten().collect()
    }

    fn edit_folder(&self) -> Option<PathBuf> {
        self.parts().pop()?.filter(|_| self.source.tiles != Some(Tiles::Archive))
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
        Ok(())
    }

    fn home(&self, planet: &Planet, view: &View) -> Pose {
        let (time, sun) = (view.time, view.sun);
        ViewArgs { at: None, heading: 0.0, pitch: -90.0, time, sun, ..self.view.clone() }
            .pose(planet)
    }

    fn label_switches(&self) -> Vec<(String, bool)> {
        self.view.label_switches()
    }

    fn keep_label_switches(&mut self, switches: &[(String, bool)]) {
        let word = |(name, is_on): &(String, bool)| {
            format!("{}{}", if *is_on { "" } else { "-" }, name.replace(',', " "))
        };
        self.view.labels = switches.iter().map(word).collect();
    }

    fn credits(&self) -> Option<&'static str> {
        let earth =
            "NASA Blue Marble and Earth Observatory, GEBCO, NOAA GLOBE, NCAR, Natural Earth";
        self.source.source.is_none().then_some(earth)
    }

    fn command_line(&self, pose: Pose, view: &View, quality: Option<Quality>) -> String {
        let mut words = vec!["terrella view".to_owned()];
        words.extend(self.source.source.as_deref().map(quoted_path));
        let options = self
            .source_options()
            .into_iter()
            .chain(self.view_options(pose, view))
            .chain([("quality", quality.map(|it| format!("{it:?}").to_lowercase()))]);
        words.extend(options.filter_map(|(name, value)| Some(format!("--{name} {}", value?))));
        let line = words.join(" ");
        // The clipboard has it too, so a closed output is no reason to stop.
        output::print(&line).ok();
        line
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

impl Args {
    /// The planet folder, if it has one, of the source and of each overlay.
    fn parts(&self) -> Vec<Option<PathBuf>> {
        let SourceArgs { source, body, overlay, .. } = &self.source;
        let body = body.as_deref().unwrap_or("Earth");
        let base = source.as_ref().and_then(|path| locate(path, body).ok());
        let name = base.as_ref().map_or(body, |base| &base.name).to_owned();
        let locations =
            [base].into_iter().chain(overlay.iter().map(|path| locate(path, &name).ok()));
        locations.map(|location| std::path::absolute(location?.tiles?).ok()).collect()
    }

    fn source_options(&self) -> Vec<Setting> {
        let SourceArgs { body, overlay, tiles, .. } = &self.source;
        let mut options = vec![
            ("body", body.as_deref().map(quoted)),
            ("tiles", tiles.as_ref().and_then(value_name)),
            ("elevation", self.source.elevation.as_ref().and_then(value_name)),
        ];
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
        vec![
            ("at", Some(at.map(|(value, places)| decimal(value, places)).join(","))),
            ("heading", unless(decimal(pose.heading_deg, 3), "0")),
            ("pitch", unless(decimal(pose.pitch_deg, 3), "-90")),
            ("fov", unless(self.view.fov.to_string(), "45")),
            ("time", (view.time != usual.time).then(|| view.time.to_string())),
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
    quoted(&std::path::absolute(path).as_deref().unwrap_or(path).to_string_lossy())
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
