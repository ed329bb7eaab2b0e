//! `terrella height`.

use std::io::{self, BufRead};

use super::output;
use super::place::Named;
use super::source::SourceArgs;
use crate::formats::text;
use crate::{Error, Interpolation, LatLng, Result};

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
    let mut number = 0;
    let mut is_first_entry = true;
    for_each_line(io::stdin().lock(), |line| {
        number += 1;
        let line = line.trim().replace('"', "");
        if line.trim_matches([',', ';']).is_empty() || is_comment(&line) {
            return Ok(());
        }
        if std::mem::take(&mut is_first_entry) && is_header(&line) {
            return Ok(());
        }
        print_height(
            line.parse().map_err(|cause: Error| {
                cause.about(format_args!("standard input, line {number}"))
            })?,
        )
    })
}

/// A spreadsheet's `#N/A` is no comment: passing over it would shift every later answer by a line.
fn is_comment(line: &str) -> bool {
    line.strip_prefix('#').is_some_and(|rest| !rest.starts_with(|c: char| c.is_ascii_uppercase()))
}

/// Whether a line is `lat,lng` in words. With the columns the other way round it is not, so that they
/// are never read the wrong way.
fn is_header(line: &str) -> bool {
    line.to_lowercase().starts_with("lat") && !line.contains(|c: char| c.is_ascii_digit())
}

/// Hands over each line as soon as it ends, so that another program can ask and wait for the answer.
fn for_each_line(mut input: impl BufRead, mut visit: impl FnMut(&str) -> Result<()>) -> Result<()> {
    let unreadable = |cause: io::Error| Error::from(cause).about("standard input");
    let mut bytes = Vec::new();
    while input.read_until(b'\n', &mut bytes).map_err(unreadable)? > 0 {
        // UTF-16 cannot be split at a byte, and comes from a file rather than a conversation.
        if bytes.contains(&0) || bytes.starts_with(b"\xff\xfe") {
            input.by_ref().read_to_end(&mut bytes).map_err(unreadable)?;
        }
        text::decode(&bytes).lines().try_for_each(&mut visit)?;
        bytes.clear();
    }
    Ok(())
}
