//! `terrella import-base-tiles`.

use std::path::PathBuf;

use super::bake::{BaseArgs, report};
use super::output;
use crate::Result;
use crate::bake::{self, Recipe};
use crate::error::Warnings;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  terrella import-base-tiles Textures2 -o Edwards
  terrella import-base-tiles Textures2 -o Edwards --base Orbiter")]
pub(super) struct Args {
    /// The folder of files named like Earth_2_W0462_N0161.dds
    folder: PathBuf,
    /// The planet folder to write loose Surf tiles in
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    #[command(flatten)]
    base: BaseArgs,
}

pub(super) fn run(args: &Args) -> Result<()> {
    bake::take_back_unfinished(&args.output)?;
    let recipe = Recipe { output: args.output.clone(), loose: true, ..Default::default() };
    let (body, base) = (args.base.body.as_deref(), args.base.open(None)?);
    report(&bake::import_base_tiles(
        &args.folder,
        body,
        &recipe,
        base.as_ref(),
        &Warnings::new(output::warn),
    )?)
}
