//! `terrella merge`.

use std::path::PathBuf;

use super::bake::report;
use super::output;
use crate::Result;
use crate::bake;
use crate::error::Warnings;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  parallel terrella bake -o shards/{} --shard {}/8 --height dem/*.tif ::: {1..8}
  terrella merge -o Earth shards/*")]
pub(super) struct Args {
    /// The planet folder to make or add to
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    /// The folder of each shard
    #[arg(value_name = "SHARD", required = true)]
    shards: Vec<PathBuf>,
    /// Write loose tiles instead of archives
    #[arg(long)]
    loose: bool,
}

pub(super) fn run(args: &Args) -> Result<()> {
    report(&bake::merge(&args.shards, &args.output, args.loose, &Warnings::new(output::warn))?)
}
