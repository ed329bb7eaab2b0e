//! `terrella edit`.

use std::path::{Path, PathBuf};

use super::bake::{BaseArgs, report};
use super::output;
use super::source::SourceArgs;
use crate::bake::edit::{Brush, Session, Tool};
use crate::bake::{files, parse_positive, take_back_unfinished};
use crate::labels::Named;
use crate::world::locate;
use crate::{Interpolation, LatLng, Planet, Result};

/// The falloff, unless one is given, as a part of the radius.
const USUAL_FALLOFF: f64 = 0.25;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  terrella edit Textures/Earth flatten --at 28.608,-80.604 --radius 500 --height 3
  terrella edit Crater raise --at 37.4,-105.7 --radius 300 --falloff 400 --height -150 --base
  terrella edit Textures/Earth import coast.png")]
pub(super) struct Args {
    /// The planet folder or Orbiter root to write in; with --base, the folder of an add-on
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    action: Action,
    /// For `import`: a PNG with its .hdr, or a GeoTIFF, as `export` writes them
    #[arg(required_if_eq("action", "import"), conflicts_with = "at")]
    file: Option<PathBuf>,
    /// The centre of the edit, or the name of a place
    #[arg(
        long,
        value_name = "LAT,LNG|NAME",
        allow_hyphen_values = true,
        required_unless_present = "file",
        requires = "radius"
    )]
    at: Option<Named<LatLng>>,
    /// The effect is full this far from the centre
    #[arg(long, value_name = "M", value_parser = parse_positive)]
    radius: Option<f64>,
    /// It fades over this much further [default: a quarter of the radius]
    #[arg(long, value_name = "M", allow_hyphen_values = true)]
    falloff: Option<f64>,
    /// In metres [default for `flatten`: the height at the centre]
    #[arg(long, value_name = "M", allow_hyphen_values = true)]
    #[arg(required_if_eq_any(["raise", "at-least", "at-most", "roughen"].map(|action| ("action", action))))]
    height: Option<f64>,
    #[command(flatten)]
    base: BaseArgs,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Action {
    /// Bring the ground to --height
    Flatten,
    /// Add --height, which may be negative
    Raise,
    /// Even out the ground
    Smooth,
    /// Take edits away
    Revert,
    /// Fill what is below --height
    AtLeast,
    /// Cut what is above --height
    AtMost,
    /// Add noise whose standard deviation is --height
    Roughen,
    /// Take the heights from a file
    Import,
}

pub(super) fn run(args: &Args) -> Result<()> {
    let location = locate(&args.folder, args.base.body.as_deref().unwrap_or("Earth")).ok();
    let own_planet = location.as_ref().map(|_| &*args.folder);
    let folder = match location {
        Some(location) => match location.tiles_to_write()? {
            Some(tiles) => tiles,
            None => files::destination(&args.folder, Path::new("Textures").join(location.name))?,
        },
        None => args.folder.clone(),
    };
    take_back_unfinished(&folder)?;
    let planet = match args.base.open(own_planet)? {
        Some(planet) => planet,
        None => SourceArgs {
            source: Some(args.folder.clone()),
            body: args.base.body.clone(),
            ..Default::default()
        }
        .open()?,
    };
    let mut session = Session::new(&planet, &folder);
    let centre = args.at.as_ref().map(|at| at.on(&planet)).transpose()?;
    match (&args.file, centre.zip(args.radius)) {
        (Some(file), _) if args.action == Action::Import => session.import(file)?,
        (_, Some((centre, radius_m))) => {
            drop(session.apply(&brush(args, &planet, centre, radius_m)?)?)
        }
        _ => {
            return Err(crate::Error::invalid(
                "only `import` takes a file; give --at and --radius",
            ));
        }
    }
    if session.unsaved().is_empty() {
        output::note("nothing changed");
    }
    report(&session.save()?)
}

fn brush(args: &Args, planet: &Planet, centre: LatLng, radius_m: f64) -> Result<Brush> {
    let metres = args.height.map_or_else(|| planet.height_m(centre, Interpolation::Linear), Ok)?;
    let tool = match args.action {
        Action::Flatten => Tool::Set(metres),
        Action::Raise => Tool::Raise(metres),
        Action::AtLeast => Tool::AtLeast(metres),
        Action::AtMost => Tool::AtMost(metres),
        Action::Roughen => Tool::Roughen(metres),
        Action::Smooth => Tool::Smooth,
        Action::Revert | Action::Import => Tool::Erase,
    };
    Ok(match (tool, args.falloff) {
        // So that the same --at and --radius take back the whole of an edit, and leave no ring.
        (Tool::Erase, None) => {
            Brush { tool, centre, radius_m: radius_m * (1.0 + USUAL_FALLOFF), falloff_m: 0.0 }
        }
        (_, falloff) => {
            Brush { tool, centre, radius_m, falloff_m: falloff.unwrap_or(radius_m * USUAL_FALLOFF) }
        }
    })
}
