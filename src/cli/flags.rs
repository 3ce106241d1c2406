//! Flags that several commands share.

use std::path::{Path, PathBuf};

use clap::Args;

use crate::data::{Cases, Generated, ReadOptions, Recording};
use crate::error::{Error, Result};
use crate::output::{check_writable, target};
use crate::scheme::{Classical, Integrator, Scheme};
use crate::setup::{Setup, Step};
use crate::train::TrainOptions;

#[derive(Args)]
#[command(next_help_heading = "Scheme")]
pub(super) struct SchemeFlags {
    /// Advection speed c, of either sign [default: 1]
    #[arg(long, value_name = "C")]
    speed: Option<f64>,
    /// Diffusivity ν [default: 0]
    #[arg(long, visible_alias = "nu", value_name = "NU")]
    diffusivity: Option<f64>,
    /// Period of the domain [default: 1]
    #[arg(long, value_name = "P")]
    period: Option<f64>,
    /// Grid points in one period [default: 101]
    #[arg(short = 'N', long, value_name = "N")]
    points: Option<usize>,
    /// Points in the stencil, an odd number [default: 11]
    #[arg(short = 'n', long, value_name = "WIDTH")]
    width: Option<usize>,
    /// ab1 to ab5 (Adams-Bashforth), rk2 (Heun), rk3 (Shu-Osher) or rk4 [default: ab2]
    #[arg(long, value_name = "NAME")]
    integrator: Option<Integrator>,
    /// Time step
    #[arg(long, conflicts_with_all = ["cfl", "dt_factor"])]
    dt: Option<f64>,
    /// Time step as the CFL number |c| dt/h
    #[arg(long, conflicts_with = "dt_factor")]
    cfl: Option<f64>,
    /// Time step as a multiple of the largest that second-order centred differences can take [default: 1]
    #[arg(long, value_name = "FACTOR")]
    dt_factor: Option<f64>,
}

impl SchemeFlags {
    /// The problem that the flags describe, on the grid of the cases if they come from a file.
    pub(super) fn setup(&self, cases: &Cases) -> Result<Setup> {
        let default = Setup::default();
        let step =
            self.dt.map(Step::Dt).or(self.cfl.map(Step::Cfl)).or(self.dt_factor.map(Step::Factor));
        let mut setup = Setup {
            speed: self.speed.unwrap_or(default.speed),
            diffusivity: self.diffusivity.unwrap_or(default.diffusivity),
            period: self.period.unwrap_or(default.period),
            points: self.points.unwrap_or(default.points),
            width: self.width.unwrap_or(default.width),
            integrator: self.integrator.clone().unwrap_or(default.integrator),
            step: step.unwrap_or(default.step),
        };
        if let Cases::Recorded(recording) = cases {
            setup.points = recording.points();
            if let Some(points) = self.points.filter(|&points| points != setup.points) {
                let reason =
                    format!("differs from the data's {} points; leave it out", setup.points);
                return Err(Error::invalid("points", points, reason));
            }
            if self.dt.is_none() {
                let reason = "does not say how far apart in time its frames are; give that as --dt";
                return Err(Error::invalid("data", recording.path().display(), reason));
            }
        }
        Ok(setup)
    }

    /// Warns if the step comes from a critical step that a tiny ν has made tiny.
    pub(super) fn warn_of_tiny_step(&self, scheme: &Scheme) {
        let [advection, diffusion] = scheme.step_scales().map(f64::abs);
        let critical_cfl = advection / self.dt_factor.unwrap_or(1.0);
        if self.dt.is_none()
            && self.cfl.is_none()
            && critical_cfl < 0.1
            && diffusion < 0.1 * advection
        {
            tracing::warn!(
                "with so little diffusion, centred differences and {} need a tiny step, so the CFL number is only {}; give --cfl or --dt for a larger one",
                scheme.integrator(),
                crate::text::Short(advection)
            );
        }
    }
}

#[derive(Args)]
#[command(next_help_heading = "Weights")]
pub(super) struct WeightFlags {
    /// centered or upwind, of the highest order that the width allows; or with an order, as in centered-2 or upwind-1
    #[arg(long, value_name = "NAME", conflicts_with_all = ["w1", "w2"])]
    stencil: Option<Classical>,
    /// First-derivative weights for h = 1, left to right
    #[arg(long, value_name = "A,B,C", value_parser = parse_weights)]
    w1: Option<Weights>,
    /// Second-derivative weights for h = 1, left to right
    #[arg(long, value_name = "A,B,C", value_parser = parse_weights)]
    w2: Option<Weights>,
}

#[derive(Clone)]
struct Weights(Vec<f64>);

/// Numbers or fractions such as 1/12, separated by commas.
fn parse_weights(text: &str) -> std::result::Result<Weights, String> {
    let weight = |item: &str| {
        let (above, below) = item.split_once('/').unwrap_or((item, "1"));
        match [above, below].map(|part| part.trim().parse::<f64>()) {
            [Ok(above), Ok(below)] => Ok(above / below),
            _ => Err(format!("'{item}' is not a number; write weights as -0.5,0,1/2")),
        }
    };
    text.split(',').map(weight).collect::<std::result::Result<_, _>>().map(Weights)
}

impl WeightFlags {
    /// The scheme with the weights that were named or typed, or else with `default`.
    pub(super) fn scheme(
        &self,
        flags: &SchemeFlags,
        setup: &Setup,
        default: Classical,
    ) -> Result<Scheme> {
        let Some(Weights(typed)) = self.w1.as_ref().or(self.w2.as_ref()) else {
            return setup.classical(self.stencil.unwrap_or(default));
        };
        let (name, count) = (if self.w1.is_some() { "w1" } else { "w2" }, typed.len());
        let refuse = |reason| Err(Error::invalid(name, format!("has {count} weights,"), reason));
        if count % 2 == 0 || count < 3 {
            return refuse("but a stencil has an odd number, at least 3; pad it with zeros".into());
        }
        if let Some(width) = flags.width.filter(|&width| width != count) {
            return refuse(format!("but --width is {width}; leave that out"));
        }
        // A term that the equation lacks needs no weights; it gets centred ones.
        let unused =
            Setup { width: count, ..setup.clone() }.classical(Classical::CenteredOrder(2))?;
        let stencil = |name, typed: &Option<Weights>, scale: f64, unused: &[f64]| match typed {
            Some(Weights(weights)) => Ok(weights.clone()),
            None if scale == 0.0 => Ok(unused.to_vec()),
            None => Err(Error::invalid(
                name,
                "is missing,",
                "but the equation has its term; give both --w1 and --w2",
            )),
        };
        let [first, second] = unused.step_scales();
        unused.with_stencils(
            &stencil("w1", &self.w1, first, unused.w1())?,
            &stencil("w2", &self.w2, second, unused.w2())?,
        )
    }
}

#[derive(Args)]
#[command(next_help_heading = "Data")]
pub(super) struct DataFlags {
    /// Steps in the loss
    #[arg(short = 'Q', long, value_name = "Q", default_value_t = TrainOptions::default().unroll)]
    pub unroll: usize,
    /// Number of cases [default: 10, or all of a file]
    #[arg(short = 'T', long, value_name = "T")]
    cases: Option<usize>,
    /// Generated cases have amplitudes that fall as 1/η^p [default: 4]
    #[arg(short = 'p', long, value_name = "P", conflicts_with = "data")]
    decay: Option<f64>,
    /// Seed of the generated cases [default: 0]
    #[arg(long)]
    seed: Option<u64>,
    /// Learn from the trajectories in this .npy file, with the axes (time, x) or (case, time, x)
    #[arg(long, value_name = "FILE")]
    pub data: Option<PathBuf>,
}

impl DataFlags {
    pub(super) fn cases(&self) -> Result<Cases> {
        let Some(path) = &self.data else {
            let default = Generated::default();
            return Ok(Cases::Generated(Generated {
                cases: self.cases.unwrap_or(default.cases),
                decay: self.decay.unwrap_or(default.decay),
                seed: self.seed.unwrap_or(default.seed),
            }));
        };
        if self.seed.is_some() {
            tracing::info!("--seed has no effect on cases from a file");
        }
        Ok(Recording::open(path, &ReadOptions { cases: self.cases, ..ReadOptions::default() })?
            .into())
    }
}

/// Checks, before any work, that each output can be written and is neither an input nor another output.
pub(super) fn check_outputs(
    outputs: &[(&'static str, Option<&Path>)],
    inputs: &[Option<&Path>],
) -> Result<()> {
    let mut taken: Vec<PathBuf> = inputs.iter().flatten().map(|path| target(path)).collect();
    for (flag, path) in outputs.iter().filter_map(|&(flag, path)| Some((flag, path?))) {
        if taken.contains(&target(path)) {
            return Err(Error::invalid(
                flag,
                path.display(),
                "is another of this command's files; choose a different name",
            ));
        }
        check_writable(path)?;
        taken.push(target(path));
    }
    Ok(())
}

/// The extension of a file's name, in lower case.
pub(super) fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}
