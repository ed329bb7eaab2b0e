//! The `terrella` program: one file a command.

mod bake;
mod bench;
mod height;
mod info;
mod output;
mod render;
mod source;
mod view_args;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::error::Result;

/// A real-time planetary terrain renderer for Orbiter-format tiles.
#[derive(Parser)]
#[command(name = "terrella", version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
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
}

impl Command {
    fn run(self) -> Result<()> {
        match self {
            Self::Render(args) => render::run(&args),
            Self::Height(args) => height::run(&args),
            Self::Bench(args) => bench::run(&args),
            Self::Info(args) => info::run(&args),
            Self::Bake(args) => bake::run(&args),
        }
    }
}

/// Runs the program. The status is 0 on success, 1 on failure and 2 on wrong usage.
pub fn main() -> ExitCode {
    match Cli::parse().command.run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            output::note(format_args!("error: {error}"));
            ExitCode::FAILURE
        }
    }
}
