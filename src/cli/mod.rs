//! The command line. It is public only so that `main` can reach it, and is no part of the API.

mod advice;
mod compare;
mod completions;
mod describe;
mod export;
mod files;
mod gradcheck;
mod gradient_report;
mod inspect;
mod logging;
mod new;
mod numbers;
mod plot;
mod reference;
mod report;
mod simulate;
mod study;
mod summary;
mod train;

use std::any::TypeId;
use std::io::{ErrorKind, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{ArgAction, CommandFactory, FromArgMatches, Parser, Subcommand};
use report::Report;

use crate::error::{Error, Result};

/// Learns the finite-difference stencil of u_t = −c u_x + ν u_xx − β (u²/2)_x on a periodic grid
#[derive(Parser)]
#[command(name = "stencilfit", version, max_term_width = 100)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Print the result as one JSON object
    #[arg(long, global = true, help_heading = "Output")]
    json: bool,
    /// Log more to stderr; twice for every iteration
    #[arg(short, long, global = true, action = ArgAction::Count, help_heading = "Output")]
    verbose: u8,
    /// Print no warnings, notes or progress
    #[arg(short, long, global = true, conflicts_with = "verbose", help_heading = "Output")]
    quiet: bool,
}

#[derive(Subcommand)]
enum Command {
    Train(train::Train),
    New(new::New),
    Inspect(inspect::Inspect),
    Simulate(simulate::Simulate),
    Compare(compare::Compare),
    Gradcheck(gradcheck::Gradcheck),
    Study(study::Study),
    Plot(plot::Plot),
    Export(export::Export),
    Completions(completions::Completions),
}

impl Command {
    fn run(self) -> Result<Report> {
        match self {
            Self::Train(command) => command.run(),
            Self::New(command) => command.run(),
            Self::Inspect(command) => command.run(),
            Self::Simulate(command) => command.run(),
            Self::Compare(command) => command.run(),
            Self::Gradcheck(command) => command.run(),
            Self::Study(command) => command.run(),
            Self::Plot(command) => command.run(),
            Self::Export(command) => command.run(),
            Self::Completions(shell) => Ok(shell.run(command())),
        }
    }
}

/// Runs the command that the process's arguments name.
pub fn run() -> ExitCode {
    let cli = Cli::from_arg_matches(&command().get_matches()).unwrap_or_else(|error| error.exit());
    logging::start(cli.verbose, cli.quiet);
    let printed = cli.command.run().and_then(|report| {
        let text = if cli.json { format!("{:#}\n", report.json) } else { report.text };
        match std::io::stdout().write_all(text.as_bytes()) {
            Err(error) if error.kind() != ErrorKind::BrokenPipe => {
                Err(Error::writing("stdout".as_ref())(error))
            }
            _ => Ok(report.passed),
        }
    });
    match printed {
        Ok(passed) => ExitCode::from(u8::from(!passed)),
        Err(error) => fail(&error),
    }
}

/// Clap's own test for a negative number misses `-1e-3`, `-1,0,1` and `-2..2`.
fn command() -> clap::Command {
    Cli::command().mut_subcommands(|command| {
        command.mut_args(|arg| {
            let is_path = arg.get_value_parser().type_id() == TypeId::of::<PathBuf>();
            let takes_numbers = arg.get_action().takes_values() && !is_path && !arg.is_positional();
            arg.allow_hyphen_values(takes_numbers)
        })
    })
}

fn fail(error: &Error) -> ExitCode {
    let (dashes, status) = match error {
        Error::Invalid { .. } => ("--", 2),
        Error::TooLarge { .. } | Error::Study { .. } => ("", 2),
        Error::NoScheme { .. } => ("", 3),
        Error::Io { .. } | Error::File { .. } | Error::Candle(_) => ("", 1),
    };
    // If stderr is closed too, the status is all that is left to say it with.
    let _ = writeln!(std::io::stderr(), "error: {dashes}{error}");
    ExitCode::from(status)
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_flags_are_consistent() {
        super::command().debug_assert();
    }
}
