//! All that goes to stderr: warnings, notes, logs and progress.

use std::fmt;
use std::sync::LazyLock;

use indicatif::{MultiProgress, ProgressBar, ProgressDrawTarget, ProgressStyle};
use tracing::{Event, Level, Subscriber};
use tracing_subscriber::EnvFilter;
use tracing_subscriber::fmt::format::Writer;
use tracing_subscriber::fmt::{FmtContext, FormatEvent, FormatFields};
use tracing_subscriber::registry::LookupSpan;

use super::flags::with_flags;

/// Draws only on a terminal.
static BARS: LazyLock<MultiProgress> = LazyLock::new(MultiProgress::new);

/// The target of the lines that say how far the work has got.
pub(super) const PROGRESS: &str = "stencilfit::progress";

pub(super) fn start(verbose: u8, quiet: bool) {
    let from_environment = std::env::var("RUST_LOG").ok().filter(|filter| !filter.is_empty());
    let filter = match (quiet, verbose) {
        (true, _) => "off".into(),
        (_, 0) => from_environment.unwrap_or_else(|| "stencilfit=info".into()),
        (_, 1) => "stencilfit=debug".into(),
        _ => "stencilfit=trace".into(),
    };
    if quiet {
        BARS.set_draw_target(ProgressDrawTarget::hidden());
    }
    tracing_subscriber::fmt()
        .with_env_filter(EnvFilter::new(filter))
        .with_ansi(false)
        .log_internal_errors(false)
        .with_writer(|| AboveBars)
        .event_format(Plain)
        .init();
}

/// A bar in the style of an indicatif template, which vanishes when it is dropped.
pub(super) fn progress_bar(template: &str) -> ProgressBar {
    let style =
        ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
    BARS.add(ProgressBar::no_length().with_style(style))
}

struct AboveBars;

impl std::io::Write for AboveBars {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        BARS.suspend(|| std::io::stderr().write(bytes))
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

/// `warning: …`, as a compiler writes it.
struct Plain;

impl<S, N> FormatEvent<S, N> for Plain
where
    S: Subscriber + for<'a> LookupSpan<'a>,
    N: for<'a> FormatFields<'a> + 'static,
{
    fn format_event(
        &self,
        context: &FmtContext<S, N>,
        mut writer: Writer,
        event: &Event,
    ) -> fmt::Result {
        let label = match *event.metadata().level() {
            Level::ERROR => "error",
            Level::WARN => "warning",
            Level::INFO if event.metadata().target() == PROGRESS => "progress",
            Level::INFO => "note",
            _ => "log",
        };
        let mut text = String::new();
        context.format_fields(Writer::new(&mut text), event)?;
        writeln!(writer, "{label}: {}", with_flags(&text))
    }
}
