//! The `stencilfit` command.

fn main() -> std::process::ExitCode {
    stencilfit::cli::run()
}
