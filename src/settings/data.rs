use std::path::PathBuf;

use clap::Args;

use super::FileFlags;
use crate::data::{Cases, Generated};
use crate::error::Result;
use crate::text::Between;
use crate::train::TrainOptions;

#[derive(Args, Clone, Default)]
#[command(next_help_heading = "Data")]
pub(crate) struct DataFlags {
    /// Steps in the loss [default: 9]
    #[arg(short = 'Q', long, value_name = "Q")]
    unroll: Option<usize>,
    /// Number of cases [default: 10, or all of a file]
    #[arg(short = 'T', long, value_name = "T")]
    pub cases: Option<usize>,
    /// Generated cases have amplitudes that fall as 1/η^p [default: 4]
    #[arg(short = 'p', long, value_name = "P", conflicts_with = "data")]
    pub decay: Option<f64>,
    /// Generate cases with equal power across this band, in place of --decay
    #[arg(long, visible_alias = "ppw", value_name = "A..B", conflicts_with_all = ["data", "decay"])]
    pub points_per_wavelength: Option<Between>,
    /// Seed of the generated cases [default: 0]
    #[arg(long)]
    pub seed: Option<u64>,
    /// Learn from the trajectories in this npy, npz, Matlab, HDF5 or text file
    #[arg(long, value_name = "FILE")]
    pub data: Option<PathBuf>,
    #[command(flatten)]
    pub file: FileFlags,
}

impl DataFlags {
    pub(crate) fn unroll(&self) -> usize {
        self.unroll.unwrap_or(TrainOptions::default().unroll)
    }

    pub(crate) fn cases(&self, dt: Option<f64>, period: Option<f64>) -> Result<Cases> {
        let Some(recording) = self.file.open(self.data.as_deref(), self.cases, dt, period)? else {
            let default = Generated::default();
            return Ok(Cases::Generated(Generated {
                cases: self.cases.unwrap_or(default.cases),
                decay: self.decay.unwrap_or(default.decay),
                points_per_wavelength: self.points_per_wavelength.map(|band| band.0),
                seed: self.seed.unwrap_or(default.seed),
            }));
        };
        if self.seed.is_some() {
            tracing::info!("the cases come from a file, so --seed affects only --init noise");
        }
        Ok(recording.into())
    }
}
