//! `terrella completions`.

use clap::CommandFactory;
use clap_complete::Shell;

use super::{Cli, output};
use crate::Result;

#[derive(clap::Args)]
#[command(after_help = "Examples:\n  \
    terrella completions bash > ~/.local/share/bash-completion/completions/terrella\n  \
    terrella completions fish > ~/.config/fish/completions/terrella.fish")]
pub(super) struct Args {
    /// The shell to complete for
    shell: Shell,
}

pub(super) fn run(args: &Args) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "terrella", &mut script);
    output::print(String::from_utf8_lossy(&script).trim_end())
}
