use std::path::{Path, PathBuf};

use clap::Args;

use super::logging::progress_bar;
use super::printout::{Printout, cells};
use crate::error::within;
use crate::output::write_bytes;
use crate::study::{self, Estimate, Group, Measure, Statistics};
use crate::text::join;
use crate::{Error, Method, Result};

/// Train over a whole grid of settings, and summarise what is stable
#[derive(Args)]
#[command(
    after_help = "Run the same command again to go on after an interruption or to gather shards, or with more
--seeds to extend the study.

Examples:
  stencilfit study --preset paper -o paper
  stencilfit study grid.toml --method paper,stable --seeds 10 -o both
  stencilfit study grid.toml --shard 2/8 -o large"
)]
pub(super) struct Study {
    /// A TOML file whose keys are settings of `train`, each with a value or a list
    #[arg(value_name = "GRID.toml", required_unless_present = "preset")]
    grid: Option<PathBuf>,
    /// The folder for the results
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    /// Start from the paper's 36,450 experiments and its method; a grid file's keys replace its own
    #[arg(long, value_parser = ["paper"])]
    preset: Option<String>,
    /// stable, paper, or both
    #[arg(long, value_parser = parse_methods)]
    method: Option<Methods>,
    /// Repeat each experiment with the seeds 0 to K − 1, and give confidence intervals
    #[arg(long, value_name = "K")]
    seeds: Option<usize>,
    /// Number of threads [default: one for each core]
    #[arg(short, long, value_name = "COUNT")]
    jobs: Option<usize>,
    /// Do only the I-th of K parts, counting from 1
    #[arg(long, value_name = "I/K", value_parser = parse_shard)]
    shard: Option<(usize, usize)>,
}

#[derive(Clone)]
struct Methods(Vec<Method>);

fn parse_methods(text: &str) -> Result<Methods> {
    let names = if text == "both" { "paper,stable" } else { text };
    let named = names.split(',').map(str::parse).collect::<Result<Vec<Method>>>()?;
    Ok(Methods(
        [Method::Paper, Method::Stable]
            .into_iter()
            .filter(|method| named.contains(method))
            .collect(),
    ))
}

fn parse_shard(text: &str) -> std::result::Result<(usize, usize), &'static str> {
    text.split_once('/')
        .and_then(|(part, parts)| Some((part.parse().ok()?, parts.parse().ok()?)))
        .ok_or("use I/K with I from 1 to K, as in 2/8")
}

impl Study {
    pub(super) fn run(self) -> Result<Printout> {
        let bar = progress_bar("{wide_bar} {pos}/{len} experiments, {eta} left");
        if self.output == Path::new("-") {
            return Err(Error::invalid("output", "-", "is a stream, and a study needs a folder"));
        }
        let result = self.request()?.run_with_progress(&self.output, |done, due| {
            bar.set_length(due as u64);
            bar.set_position(done as u64);
        })?;
        bar.finish_and_clear();

        let Some(statistics) = &result.statistics else {
            let ((part, parts), remaining) = (self.shard.unwrap_or_default(), result.remaining);
            let verdict = format!(
                "Shard {part}/{parts} is done, and {remaining} experiments remain in others. Run without --shard to gather them."
            );
            return Ok(Printout::new(verdict, &result));
        };
        let mut report = report(statistics);
        write_bytes(&self.output.join("summary.txt"), report.text.as_bytes())?;
        report.text +=
            &format!("\nThe rows are in {}.\n", self.output.join("results.csv").display());
        Ok(report)
    }

    fn request(&self) -> Result<study::Study> {
        let mut study = self.preset.as_ref().map(|_| study::Study::paper()).unwrap_or_default();
        if let Some(jobs) = self.jobs {
            study = study.with_jobs(jobs)?;
        }
        if let Some((part, parts)) = self.shard {
            study = study.with_shard(part, parts)?;
        }
        if let Some(path) = &self.grid {
            study = study.with_file(path)?;
        }
        if let Some(Methods(methods)) = &self.method {
            study = study.with_values("method", methods)?;
        }
        if let Some(seeds) = self.seeds {
            study = study.with_values("seed", 0..within("seeds", seeds, 1, 100_000)?)?;
        }
        Ok(study)
    }
}

fn report(summary: &Statistics) -> Printout {
    let percent = |share: f64| format!("{:.1}%", 100.0 * share);
    let points = |change: f64| format!("{:+.1}", 100.0 * change);
    let error = |error: f64| if error.is_nan() { "none".into() } else { format!("{error:.1e}") };
    let shown = |estimate: Estimate, show: &dyn Fn(f64) -> String| match estimate.interval {
        Some([low, high]) => format!("{} ({} to {})", show(estimate.value), show(low), show(high)),
        None => show(estimate.value),
    };
    let verdicts = summary.methods.iter().map(|of| {
        let share = shown(of.all.stable_share, &percent);
        format!(
            "The {} method is stable in {share} of {} experiments.",
            of.method, of.all.experiments
        )
    });
    let failures = (summary.failed > 0).then(|| {
        format!(
            "{} could not be run, and count as unstable; the column `failure` says why.",
            summary.failed
        )
    });
    let mut report = Printout::new(join(verdicts.chain(failures), "\n"), summary);
    for of in &summary.methods {
        let row = |name: &str,
                   value: &str,
                   group: &Group,
                   change: Option<Estimate>,
                   ratio: Option<Estimate>| {
            let change = change.map(|change| shown(change, &points)).unwrap_or_default();
            cells![
                name,
                value,
                shown(group.stable_share, &percent),
                change,
                shown(group.median_error, &error),
                ratio
                    .filter(|ratio| !ratio.value.is_nan())
                    .map(|ratio| shown(ratio, &|ratio| format!("{ratio:.2}")))
                    .unwrap_or_default()
            ]
        };
        let mut rows = vec![cells![
            format!("{} method", of.method),
            "",
            "stable",
            "change",
            "median error",
            "ratio"
        ]];
        rows.push(row("all", "", &of.all, None, None));
        for level in &of.factors {
            rows.push(row(
                if level.change.is_none() { &level.factor } else { "" },
                &level.value,
                &level.group,
                level.change,
                level.error_ratio,
            ));
        }
        report.table(&rows);
    }
    let measure = match summary.measure {
        Measure::Bump => "on the bump at the end",
        Measure::Disc => "on Zalesak's disc",
        Measure::Pulse => "the largest on the pulse",
        Measure::Lead => "at the lead time",
        Measure::Band => "across their band",
        Measure::HeldOut => "the largest on held-out data",
    };
    report.text += &format!(
        "\nChanges, in percentage points, and ratios are from a factor's first value. \
        Errors are those of the\nstable schemes, {measure}."
    );
    report.text += &match summary.seeds {
        1 => " --seeds K adds confidence intervals.\n".into(),
        seeds => format!(" Brackets are 95% confidence intervals over {} seeds.\n", seeds),
    };
    report
}
