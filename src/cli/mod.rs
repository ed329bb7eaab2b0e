//! The `terrella` program: one file a command.

mod bake;
mod bench;
mod check;
mod completions;
mod edit;
mod export;
mod height;
mod import_base_tiles;
mod info;
mod merge;
#[cfg(feature = "http")]
mod network;
mod output;
mod pack;
mod place;
mod points;
mod render;
mod source;
mod unpack;
#[cfg(feature = "viewer")]
mod view;
mod view_args;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::error::Result;

/// A real-time planetary terrain renderer for Orbiter-format tiles.
#[derive(Parser)]
#[command(name = "terrella", version, args_conflicts_with_subcommands = true)]
#[command(
    after_help = "Examples:\n  terrella\n  terrella Orbiter --body Saturn\n  terrella render -o earth.png\n  terrella bake --help"
)]
#[cfg_attr(not(feature = "viewer"), command(arg_required_else_help = true))]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    #[cfg(feature = "viewer")]
    #[command(flatten)]
    view: view::Args,
}

#[derive(Subcommand)]
enum Command {
    /// Fly around a planet in a window (the default)
    #[cfg(feature = "viewer")]
    #[command(
        after_help = "Examples:\n  terrella view --at Everest\n  terrella view Orbiter --overlay SSV --at Vandenberg --time now"
    )]
    View(view::Args),
    /// Wait for every tile of a view, then write one picture
    Render(render::Args),
    /// Print the height of the ground at some points
    Height(height::Args),
    /// Measure how fast tiles load, views settle and frames are drawn
    Bench(bench::Args),
    /// List a planet's layers, levels and tiles
    Info(info::Args),
    /// Make a planet, or add to one, from pictures, elevation models and tables of places
    Bake(Box<bake::Args>),
    /// Join the shards of a bake
    Merge(merge::Args),
    /// Put loose tiles into archives
    Pack(pack::Args),
    /// Write the tiles in archives out as loose files
    Unpack(unpack::Args),
    /// List the faults in a planet's tiles and config, and what to do about each
    Check(check::Args),
    /// Change heights, as Elev_mod tiles
    Edit(edit::Args),
    /// Write part of a layer as a PNG, a GeoTIFF or a Terragen terrain
    Export(export::Args),
    /// Turn Orbiter 2010's base tiles into Surf tiles
    ImportBaseTiles(import_base_tiles::Args),
    /// Print a script that completes terrella's commands in a shell
    Completions(completions::Args),
}

impl Command {
    fn run(self) -> Result<()> {
        match self {
            #[cfg(feature = "viewer")]
            Self::View(args) => view::run(&args),
            Self::Render(args) => render::run(&args),
            Self::Height(args) => height::run(&args),
            Self::Bench(args) => bench::run(&args),
            Self::Info(args) => info::run(&args),
            Self::Bake(args) => bake::run(&args),
            Self::Merge(args) => merge::run(&args),
            Self::Pack(args) => pack::run(&args),
            Self::Unpack(args) => unpack::run(&args),
            Self::Check(args) => check::run(&args),
            Self::Edit(args) => edit::run(&args),
            Self::Export(args) => export::run(&args),
            Self::ImportBaseTiles(args) => import_base_tiles::run(&args),
            Self::Completions(args) => completions::run(&args),
        }
    }
}

/// Runs the program. The status is 0 on success, 1 on failure and 2 on wrong usage.
pub fn main() -> ExitCode {
    let cli = Cli::parse();
    let command = cli.command;
    #[cfg(feature = "viewer")]
    let command = command.or(Some(Command::View(cli.view)));
    match command.map_or(Ok(()), Command::run) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            output::note(format_args!("error: {error}"));
            ExitCode::FAILURE
        }
    }
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    use super::*;

    #[test]
    fn every_command_has_examples_that_it_accepts() {
        let program = Cli::command();
        for command in program.get_subcommands().chain([&program]) {
            let help = command.get_after_help().map(ToString::to_string).unwrap_or_default();
            let examples: Vec<_> =
                help.lines().filter(|line| line.starts_with("  terrella")).collect();
            assert!(!examples.is_empty(), "{}", command.get_name());
            // Quoting, variables and redirection are a shell's business.
            for example in examples.iter().filter(|it| !it.contains(['"', '\'', '$', '{', '\\'])) {
                let words = example
                    .split_whitespace()
                    .take_while(|word| !word.starts_with(['<', '>', '|', '&', '#']));
                let fault = Cli::try_parse_from(words).err().filter(clap::Error::use_stderr);
                assert!(fault.is_none(), "{example}: {fault:?}");
            }
        }
    }
}
