//! The command line. It is public only so that `main` and the Python package can reach it,
//! and is no part of the API.

mod compare;
mod completions;
mod export;
mod flags;
mod gradcheck;
mod help;
mod inspect;
mod logging;
mod new;
mod outputs;
mod plot;
mod printout;
mod progress;
mod signals;
mod simulate;
mod study;
mod train;

use std::ffi::OsString;
use std::io;
use std::io::{BufWriter, ErrorKind, Write};

use clap::{ArgAction, CommandFactory, FromArgMatches, Parser, Subcommand};

use crate::core::{Error, Result};
use crate::settings::Settings;
use flags::{add_flags, settings_of, with_flags};
use printout::Printout;

/// Learns numerical schemes through their time stepper, and proves them stable: stencils on a
/// line, fluxes for any flow, and wave schemes for any medium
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
    fn run(self, settings: Settings) -> Result<Printout> {
        match self {
            Self::Train(command) => command.run(&settings),
            Self::New(command) => command.run(&settings),
            Self::Inspect(command) => command.run(&settings),
            Self::Simulate(command) => command.run(&settings),
            Self::Compare(command) => command.run(&settings),
            Self::Gradcheck(command) => command.run(settings),
            Self::Study(command) => command.run(),
            Self::Plot(command) => command.run(&settings),
            Self::Export(command) => command.run(&settings),
            Self::Completions(shell) => Ok(shell.run(command())),
        }
    }
}

/// Runs the command that these arguments name, after the program's own name, and gives its exit status.
/// It takes over the process's signals and its logging.
pub fn run(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let matches = command().get_matches_from(arguments);
    let cli = Cli::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    let settings = matches.subcommand().map(|(_, flags)| settings_of(flags)).unwrap_or_default();
    logging::start(cli.verbose, cli.quiet);
    signals::watch();
    let is_taken = matches.subcommand().is_some_and(|(_, flags)| outputs::takes_stdout(flags));
    let printed = cli.command.run(settings).and_then(|report| {
        let mut stdout = BufWriter::<Box<dyn Write>>::new(if !is_taken {
            Box::new(io::stdout().lock())
        } else if cli.quiet && !cli.json {
            Box::new(io::sink())
        } else {
            Box::new(io::stderr().lock())
        });
        let written = if cli.json {
            serde_json::to_writer_pretty(&mut stdout, &report.data)
                .map_err(io::Error::from)
                .and_then(|()| writeln!(stdout))
        } else {
            stdout.write_all(with_flags(&report.page.text).as_bytes())
        };
        match written.and_then(|()| stdout.flush()) {
            Err(error) if error.kind() != ErrorKind::BrokenPipe => {
                Err(Error::writing("stdout".as_ref())(error))
            }
            _ => Ok(report.passed),
        }
    });
    let status = match printed {
        Ok(passed) => u8::from(!passed),
        // Whoever read the stream, as `head` does, has all that they want.
        Err(Error::Io { source, .. }) if is_taken && source.kind() == ErrorKind::BrokenPipe => 0,
        Err(error) => fail(&error),
    };
    signals::end_if_interrupted();
    status
}

fn command() -> clap::Command {
    Cli::command().mut_subcommands(|command| match command.get_name().parse() {
        Ok(call) => add_flags(command, call),
        Err(_) => command,
    })
}

fn fail(error: &Error) -> u8 {
    let message = with_flags(&error.to_string());
    let (message, status) = match error {
        Error::Invalid { setting, reason } => (format!("--{setting} {}", with_flags(reason)), 2),
        // A grid has keys, not flags.
        Error::Study { .. } => (error.to_string(), 2),
        Error::TooLarge { .. } => (message, 2),
        Error::NoScheme { .. } => (message, 3),
        Error::Io { .. }
        | Error::File { .. }
        | Error::Loss { .. }
        | Error::Cancelled
        | Error::Candle(_) => (message, 1),
    };
    // If stderr is closed too, the status is all that is left to say it with.
    let _ = writeln!(io::stderr(), "error: {message}");
    status
}

#[cfg(test)]
mod tests {
    use super::command;

    #[test]
    fn the_flags_are_consistent() {
        command().debug_assert();
    }
}
