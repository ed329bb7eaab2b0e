//! The arguments that describe a view and how it is drawn.

use std::str::FromStr;

use clap::ValueEnum;

use super::place;
use crate::labels::Found;
use crate::labels::Named;
use crate::planet::Approach;
use crate::{
    Effect, Error, Interpolation, LatLng, Lens, Options, Planet, Pose, Quality, Result, Show, Time,
    View,
};

/// Where the camera is, and when.
#[derive(Clone, Debug, clap::Args)]
#[command(next_help_heading = "The view")]
pub(crate) struct ViewArgs {
    /// The camera: degrees north and east, and metres above the planet's sphere. Or the name of a label,
    /// base, vessel or body to look at, and after a comma from how many metres [default: the scenario's
    /// camera, else the whole globe]
    #[arg(long, value_name = "LAT,LNG,ALT|NAME", allow_hyphen_values = true)]
    pub at: Option<Named<Place>>,
    /// Clockwise from north [default: 0]
    #[arg(long, value_name = "DEG", allow_hyphen_values = true, value_parser = number_in(-1e6, 1e6))]
    pub heading: Option<f64>,
    /// 0 is level and -90 straight down [default: -90]
    #[arg(long, value_name = "DEG", allow_hyphen_values = true, value_parser = number_in(-90.0, 90.0))]
    pub pitch: Option<f64>,
    /// The bank to the right [default: 0]
    #[arg(long, value_name = "DEG", allow_hyphen_values = true, value_parser = number_in(-1e6, 1e6))]
    pub roll: Option<f64>,
    /// The vertical field of view [default: the scenario's, else 45]
    #[arg(long, value_name = "DEG", allow_hyphen_values = true, value_parser = number_in(1e-3, 179.0))]
    pub fov: Option<f64>,
    /// ISO 8601 (UTC unless it says otherwise), a Modified Julian Date, or `now` [default:
    /// the scenario's, else 2024-06-20T12:00:00Z]
    #[arg(long, value_name = "T", allow_hyphen_values = true)]
    pub time: Option<Time>,
    /// Put the Sun straight above this point, whatever the time
    #[arg(long, value_name = "LAT,LNG", allow_hyphen_values = true)]
    pub sun: Option<LatLng>,
    /// A fixed exposure in stops: 0 suits sunlit ground, and more is brighter [default: automatic]
    #[arg(long, value_name = "EV", allow_hyphen_values = true, value_parser = number_in(-30.0, 30.0))]
    pub exposure: Option<f64>,
    /// Types of label to switch on, or with a leading - off: all, places, markers, sky-markers, bases,
    /// observers, beacons, bodies, vessels, grids, celestial-grid, ecliptic-grid, or the name of a line
    /// of the legend or of a marker file
    #[arg(long, value_name = "A,-B", value_delimiter = ',', allow_hyphen_values = true)]
    pub labels: Vec<String>,
    /// What the name in `--at` was found to mean.
    #[arg(skip)]
    pub sought: Option<Found>,
    #[command(flatten)]
    pub drawing: DrawingArgs,
}

/// How any view is drawn.
#[derive(Clone, Debug, clap::Args)]
#[command(next_help_heading = "Drawing")]
pub(crate) struct DrawingArgs {
    /// How far the drawn ground may be from the true ground
    #[arg(long, value_name = "PX", default_value_t = 2.0, allow_hyphen_values = true, value_parser = number_in(0.01, 1e4))]
    pub pixel_error: f64,
    /// The memory budget for tiles
    #[arg(long, value_name = "MIB", default_value_t = 512, value_parser = clap::value_parser!(u32).range(1..))]
    pub memory: u32,
    /// Loader threads [default: one a core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=256))]
    pub workers: Option<u16>,
    /// Effects to switch off: atmosphere, clouds, cloud-shadows, shadows, specular, lights, detail,
    /// stars, labels, bases, rings
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    pub off: Vec<Effect>,
    /// Effects to switch on, though Orbiter.cfg has them off
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    pub on: Vec<Effect>,
    /// The size of labels, as a factor on the display's
    #[arg(long, value_name = "FACTOR", default_value_t = 1.0, value_parser = number_in(0.25, 8.0))]
    pub label_scale: f64,
    /// A diagnostic picture in place of the lit one
    #[arg(long, value_name = "WHAT", value_enum)]
    pub show: Option<ShowArg>,
    /// How much GPU time goes into the look [default: by the kind of adapter]
    #[arg(long, value_enum)]
    pub quality: Option<QualityArg>,
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub(crate) enum ShowArg {
    /// The Surf colours exactly as stored, unlit, on black
    Albedo,
    /// A colour for each level
    Levels,
    /// The edges of the triangles
    Wireframe,
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub(crate) enum QualityArg {
    Low,
    Medium,
    High,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Place {
    pub point: LatLng,
    pub altitude_m: f64,
}

impl FromStr for Place {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let malformed = || Error::invalid(format_args!("`{text}` is not LAT,LNG,ALT"));
        let (point, altitude) =
            text.rsplit_once(',').filter(|(point, _)| point.contains(',')).ok_or_else(malformed)?;
        let altitude_m = altitude
            .trim()
            .parse::<f64>()
            .ok()
            .filter(|metres| metres.is_finite())
            .ok_or_else(malformed)?;
        Ok(Self { point: point.parse()?, altitude_m })
    }
}

pub(crate) fn number_in(least: f64, most: f64) -> impl Fn(&str) -> Result<f64, String> + Clone {
    move |text| {
        let number = text.trim().parse().ok().filter(|number| (least..=most).contains(number));
        number.ok_or_else(|| format!("it must be a number from {least} to {most}"))
    }
}

/// Reads `1280x720`.
pub(crate) fn picture_size(text: &str) -> Result<[u32; 2], &'static str> {
    let side = |digits: &str| digits.trim().parse().ok().filter(|&pixels| pixels > 0);
    let size = text
        .split_once(['x', 'X', '×'])
        .and_then(|(width, height)| Some([side(width)?, side(height)?]));
    size.ok_or("it must be WIDTHxHEIGHT in pixels, such as 1280x720")
}

impl ViewArgs {
    /// The same, with the numbers in place of a name in `--at`.
    pub fn resolved(&self, planet: &Planet) -> Result<Self> {
        let mut args = self.clone();
        let Some(Named::Name(text)) = &self.at else { return Ok(args) };
        let with_distance = text.rsplit_once(',').and_then(|(name, metres)| {
            Some((name, Some(metres.trim().parse().ok().filter(|m| (0.0..1e14).contains(m))?)))
        });
        let (name, distance_m) = with_distance.unwrap_or((text, None));
        let found = place::find(planet, name)?;
        let pitch_deg = self.pitch;
        let approach = Approach { heading_deg: self.heading.unwrap_or(0.0), pitch_deg, distance_m };
        let pose = planet.pose_toward(&found, self.time(planet), approach)?;
        args.at = Some(Named::Numbers(Place { point: pose.over, altitude_m: pose.altitude_m }));
        (args.heading, args.pitch) = (Some(pose.heading_deg), Some(pose.pitch_deg));
        args.sought = Some(found);
        Ok(args)
    }

    /// Each name of `--labels`, and whether it is to be on.
    pub fn label_switches(&self) -> Vec<(String, bool)> {
        let switch =
            |word: &str| (word.trim_start_matches(['-', '+']).to_owned(), !word.starts_with('-'));
        self.labels.iter().map(|word| switch(word.trim())).collect()
    }

    fn place(&self) -> Option<Place> {
        match self.at {
            Some(Named::Numbers(place)) => Some(place),
            _ => None,
        }
    }

    pub const DEFAULT_FOV_DEG: f64 = 45.0;

    fn time(&self, planet: &Planet) -> Time {
        self.time.or(planet.scenario().map(|file| file.start)).unwrap_or_default()
    }

    fn fov_deg(&self, planet: &Planet) -> f64 {
        let written = planet.scenario().map(|file| file.scenario.camera.fov_deg);
        self.fov.or(written).unwrap_or(Self::DEFAULT_FOV_DEG)
    }

    /// Whether no option moves or turns the scenario's camera.
    #[cfg(feature = "viewer")]
    pub fn follows_scenario(&self, planet: &Planet) -> bool {
        let is_turned = self.heading.or(self.pitch).or(self.roll).is_some();
        planet.is_scenarios_body() && self.at.is_none() && !is_turned
    }

    /// With no `--at`, the scenario's camera or else the whole globe.
    pub fn pose(&self, planet: &Planet) -> Pose {
        let scenario =
            planet.scenario().filter(|_| self.at.is_none() && planet.is_scenarios_body());
        let pose = scenario.map_or_else(
            || self.looking_down(planet),
            |file| planet.pose(&planet.scenario_camera(&file.scenario.camera, self.time(planet))),
        );
        // Whoever turns the camera expects a level horizon.
        let level_deg = self.heading.or(self.pitch).map(|_| 0.0);
        Pose { roll_deg: self.roll.or(level_deg).unwrap_or(pose.roll_deg), ..pose }
            .facing(self.heading.unwrap_or(pose.heading_deg), self.pitch.unwrap_or(pose.pitch_deg))
    }

    /// With no `--at`, on the whole globe, mostly in daylight.
    pub fn looking_down(&self, planet: &Planet) -> Pose {
        /// East of the Sun, so that the evening terminator shows on the right.
        const EAST_OF_SUN_DEG: f64 = 32.0;
        /// The part of the picture's height that the globe takes.
        const FILL: f64 = 0.86;
        let Place { point, altitude_m } = self.place().unwrap_or_else(|| {
            let sun = self.sun.unwrap_or_else(|| planet.subsolar_point(self.time(planet)));
            let apparent_radius_rad =
                (FILL * (self.fov_deg(planet).to_radians() / 2.0).tan()).atan();
            let altitude_m = planet.radius_m() * (apparent_radius_rad.sin().recip() - 1.0);
            Place { point: LatLng::new(sun.lat_deg, sun.lng_deg + EAST_OF_SUN_DEG), altitude_m }
        });
        Pose::new(point.lat_deg, point.lng_deg, altitude_m)
    }

    pub fn view(&self, planet: &Planet, size_px: [u32; 2]) -> View {
        let mut view = View::new(planet.camera(self.pose(planet)), size_px);
        view.camera.lens = Lens::Centred { vertical_fov_deg: self.fov_deg(planet) };
        (view.time, view.sun, view.exposure_ev) = (self.time(planet), self.sun, self.exposure);
        view.effects = planet.effects();
        self.drawing.apply(view)
    }

    /// A picture from under the ground shows nothing, and the user should hear why.
    pub fn check_clearance(&self, planet: &Planet) -> Result<()> {
        let Some(Place { point, altitude_m }) = self.place() else { return Ok(()) };
        let ground_m = planet.height_m(point, Interpolation::Linear)?;
        if altitude_m < ground_m {
            return Err(Error::invalid(format_args!(
                "the camera, at {altitude_m} m, is under the ground, which is {ground_m:.1} m high there"
            )));
        }
        Ok(())
    }
}

impl DrawingArgs {
    pub fn apply(&self, mut view: View) -> View {
        (view.pixel_error, view.scale_factor) = (self.pixel_error, self.label_scale);
        for (effects, is_on) in [(&self.on, true), (&self.off, false)] {
            view.effects =
                effects.iter().fold(view.effects, |set, &effect| set.with(effect, is_on));
        }
        view.show = self.show.map_or(Show::Lit, |show| match show {
            ShowArg::Albedo => Show::Albedo,
            ShowArg::Levels => Show::Levels,
            ShowArg::Wireframe => Show::Wireframe,
        });
        view
    }

    pub fn options(&self) -> Options {
        Options {
            memory_bytes: u64::from(self.memory) << 20,
            workers: self.workers.map(usize::from),
            quality: self.quality.map(|quality| match quality {
                QualityArg::Low => Quality::Low,
                QualityArg::Medium => Quality::Medium,
                QualityArg::High => Quality::High,
            }),
            ..Options::default()
        }
    }
}
