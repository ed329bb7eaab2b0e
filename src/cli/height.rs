//! `terrella height`.

use std::io;

use super::output;
use super::points::for_each_point;
use super::source::SourceArgs;
use crate::labels::Named;
use crate::{Interpolation, LatLng, Result};

#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  terrella height --at 27.9881,86.925\n  terrella height Orbiter --body Moon < points.txt"
)]
pub(super) struct Args {
    #[command(flatten)]
    source: SourceArgs,
    /// A point, in degrees north and east, or by its name [default: a LAT,LNG line each from standard input]
    #[arg(long, value_name = "LAT,LNG|NAME", allow_hyphen_values = true)]
    at: Vec<Named<LatLng>>,
    /// Interpolate with Catmull-Rom splines, as Orbiter does by default, instead of bilinearly
    #[arg(long)]
    cubic: bool,
}

pub(super) fn run(args: &Args) -> Result<()> {
    let planet = args.source.open()?;
    let interpolation = if args.cubic { Interpolation::Cubic } else { planet.interpolation() };
    let print_height = |point: LatLng| {
        // Adding zero turns a negative zero into a plain one.
        let height_m = (planet.height_m(point, interpolation)? * 1e3).round() / 1e3 + 0.0;
        output::print(format_args!("{height_m:.3}"))
    };
    if !args.at.is_empty() {
        return args.at.iter().try_for_each(|at| print_height(at.on(&planet)?));
    }
    for_each_point(io::stdin().lock(), print_height)
}
