//! A file of data that a finished model is run on.

use std::path::Path;

use clap::Args;

use crate::data::{Recording, warn_of_other_equation};
use crate::error::{Error, Result};
use crate::problem::Series;
use crate::scheme::Scheme;
use crate::settings::FileFlags;
use crate::text::{Between, Exact};

#[derive(Args)]
#[command(next_help_heading = "Files of data")]
pub(super) struct ReferenceFlags {
    /// Use only this many cases of the file
    #[arg(short = 'T', long, value_name = "T")]
    cases: Option<usize>,
    #[command(flatten)]
    file: FileFlags,
}

impl ReferenceFlags {
    /// Opens the file, or its held-out part, and warns if it is of another problem than the scheme.
    pub(super) fn open(&self, path: Option<&Path>, scheme: &Scheme) -> Result<Option<Recording>> {
        let Some(mut recording) = self.file.open(path, self.cases, Some(scheme.dt()), None)? else {
            return self.cases.map_or(Ok(None), |cases| {
                Err(Error::invalid("cases", cases, "applies only to a file of data"))
            });
        };
        recording.check_points(scheme.grid().points())?;
        if let Some(share) = self.file.holdout.filter(|&share| share != 0.0) {
            recording = recording.split(share)?.1;
        }
        if let Some(period) = recording.other_period(scheme.grid()) {
            tracing::warn!(
                "the file has the period {}, and the model's {} is used",
                Exact(period),
                Exact(scheme.grid().period())
            );
        }
        warn_of_other_equation(&recording, scheme)?;
        Ok(Some(recording))
    }
}

/// A nonlinear scheme with the speeds of the values that it is about to meet, which its stability
/// depends on.
pub(super) fn meeting(scheme: &Scheme, recording: Option<&Recording>) -> Result<Scheme> {
    let bump = [0.0, Series::BUMP_HEIGHT];
    let met = scheme.for_values(recording.map_or(bump, |file| file.survey().extremes()))?;
    if let (Some(own), Some(new)) = (scheme.speed_range(), met.speed_range())
        && (own[0] - new[0]).max(new[1] - own[1]) > 0.01 * (own[1] - own[0])
    {
        tracing::info!(
            "these values have the speeds {}, beyond the model's {}, so its stability is checked for them",
            Between(new),
            Between(own)
        );
    }
    Ok(met)
}
