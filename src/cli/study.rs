use std::path::{Path, PathBuf};

use clap::Args;

use super::logging::progress_bar;
use super::printout::Printout;
use crate::core::{Error, Method, Page, Result, within, write_bytes};
use crate::study;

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
                "Shard {part}/{parts} is done, and others have {remaining} left to do. Run without --shard to gather them."
            );
            return Ok(Printout::new(Page::new(verdict), result));
        };
        let mut report = Printout::new(study::print_study(statistics, "--seeds K"), result.clone());
        write_bytes(&self.output.join("summary.txt"), report.page.text.as_bytes())?;
        report.page.text +=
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
