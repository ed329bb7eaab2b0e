//! The `terrella` program.

fn main() -> std::process::ExitCode {
    terrella::run_cli()
}
