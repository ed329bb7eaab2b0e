//! `terrella bake`.

use std::path::{Path, PathBuf};

use super::output;
use super::source::{SourceArgs, is_online};
use crate::bake::{self, Recipe, Written};
use crate::error::Warnings;
use crate::{Error, Planet, Result};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  terrella bake -o Mars --surf colour.tif --height mola.tif --radius 3389500
  terrella bake -o Everest --base --surf landsat.tif --height N27E086.hgt N28E086.hgt
  terrella view --overlay Everest")]
pub(super) struct Args {
    #[command(flatten)]
    base: BaseArgs,
    #[command(flatten)]
    recipe: Recipe,
}

#[derive(clap::Args)]
pub(super) struct BaseArgs {
    /// The planet that lies around and under the new tiles, and any add-ons over it; alone, the
    /// built-in Earth [default: what DIR holds]
    #[arg(long, value_name = "SOURCE", num_args = 0..)]
    base: Option<Vec<PathBuf>>,
    /// The body, in an Orbiter root [default: Earth]
    #[arg(long, value_name = "NAME")]
    pub body: Option<String>,
}

impl BaseArgs {
    /// The base, with an add-on over it.
    pub fn open(&self, add_on: Option<&Path>) -> Result<Option<Planet>> {
        let open = |paths: &Vec<PathBuf>| {
            let overlay = paths.iter().skip(1).cloned().chain(add_on.map(Path::to_owned)).collect();
            if paths.iter().any(|path| is_online(path)) {
                return Err(Error::invalid(
                    "`online` cannot be a base: that would be a bulk download",
                ));
            }
            SourceArgs {
                source: paths.first().cloned(),
                body: self.body.clone(),
                overlay,
                ..Default::default()
            }
            .open()
        };
        self.base.as_ref().map(open).transpose()
    }
}

pub(super) fn run(args: &Args) -> Result<()> {
    bake::take_back_unfinished(&args.recipe.output)?;
    report(&bake::bake(&args.recipe, args.base.open(None)?.as_ref(), &Warnings::new(output::warn))?)
}

pub(super) fn report(written: &[Written]) -> Result<()> {
    written.iter().try_for_each(|Written { layer, tiles, deepest_level }| {
        output::print(format_args!("{layer:8} {tiles:7} tiles, to level {deepest_level}"))
    })
}
