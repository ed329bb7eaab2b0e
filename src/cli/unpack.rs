//! `terrella unpack`.

use super::pack::Choice;
use crate::Result;

#[derive(clap::Args)]
#[command(after_help = "Examples:\n  terrella unpack Textures/Earth --layer Surf --max-level 12")]
pub(super) struct Args {
    #[command(flatten)]
    choice: Choice,
    /// Overwrite loose tiles that differ from the archive's
    #[arg(long)]
    force: bool,
}

pub(super) fn run(args: &Args) -> Result<()> {
    args.choice.run(|packing| packing.unpack(args.force))
}
