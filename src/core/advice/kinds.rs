//! Each kind of advice, with its numbers.

use super::diagnosis::Diagnosis;

/// Something to know before relying on a result. Match on it, or show it with `Display`.
///
/// A report lists the advice of its call. Each is also logged through `tracing` when it arises.
/// Advice serialises as its `kind`, which is the variant in snake case, and any `details`.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[serde(tag = "kind", content = "details", rename_all = "snake_case")]
#[non_exhaustive]
pub enum Advice {
    /// How the input was understood, or what was done with it. All other advice is a warning.
    Note(String),
    /// The data does not suit the equation or the step.
    Diagnosis(Diagnosis),
    /// Modes of the data that noise rules were left out.
    #[non_exhaustive]
    Noise {
        /// The root mean square of the noise at a point.
        size: f64,
        /// How many modes were left out.
        left_out: usize,
        /// How many modes there are in all.
        modes: usize,
    },
    /// A model file's record of its training cannot be read, for this reason. The model itself is whole.
    TrainingIgnored(String),
    /// The step comes from a critical step that slight diffusion has made tiny.
    #[non_exhaustive]
    TinyStep {
        /// The name of the integrator.
        integrator: String,
        /// |c| dt/h.
        cfl: f64,
    },
    /// The α of the starting model was not taken over.
    #[non_exhaustive]
    AlphaLeftBehind {
        /// The name of the integrator that would keep that α.
        integrator: String,
    },
    /// The line search never found a lower loss, so the weights are the starting ones.
    #[non_exhaustive]
    NoDescent,
    /// Training ended at a higher loss than it began with.
    #[non_exhaustive]
    LossRose {
        /// The first loss.
        from: f64,
        /// The last loss.
        to: f64,
    },
    /// Weights that were given do not sum to 0, so a constant does not stay constant.
    #[non_exhaustive]
    NonzeroSum {
        /// The name of the stencil.
        stencil: &'static str,
        /// The sum of the stencil's weights.
        sum: f64,
    },
    /// The scheme is unstable on its grid.
    #[non_exhaustive]
    Unstable {
        /// What to try.
        remedy: Remedy,
    },
    /// The scheme is stable on its grid, but the proof fails.
    #[non_exhaustive]
    NotCertified {
        /// The length in cells of a wave that would grow, if one is known.
        wavelength: Option<f64>,
        /// What to try.
        remedy: Remedy,
    },
    /// Some waves grow, and only a small step keeps that within the tolerance.
    #[non_exhaustive]
    LeansOnTolerance,
    /// The scheme is stable, but its error on the test profile (a smooth bump) is over a tenth of the signal.
    #[non_exhaustive]
    LargeError {
        /// The error on the test profile.
        error: f64,
        /// Why the error is large, if that is known.
        cause: Option<Cause>,
        /// What to try.
        remedy: Remedy,
    },
    /// The scheme is stable, but its band error is over a quarter.
    #[non_exhaustive]
    LargeBandError {
        /// The band error.
        error: f64,
    },
    /// The scheme is stable, but its error on the data is over a tenth of the signal.
    #[non_exhaustive]
    PoorFit {
        /// The largest error.
        error: f64,
        /// The size of the signal.
        signal: f64,
        /// The likeliest cause of the error, if one was seen.
        diagnosis: Option<Diagnosis>,
    },
    /// A classical scheme at no more work has under half the error.
    #[non_exhaustive]
    ClassicalIsBetter {
        /// The name of the classical scheme's stencil.
        stencil: String,
        /// The name of the classical scheme's integrator.
        integrator: String,
        /// The classical scheme's time step.
        dt: f64,
        /// The classical scheme's error over the model's.
        error_ratio: f64,
        /// The classical scheme's work over the model's.
        work_ratio: f64,
    },
    /// A model is far less accurate with the points, the step or the speed that it is used with.
    #[non_exhaustive]
    LostAccuracy {
        /// The model's largest error on the test profile, as it was made.
        own: f64,
        /// That error as the model is used.
        error: f64,
    },

    /// The scheme is unstable with the points and the step of a run.
    #[non_exhaustive]
    UnstableRun {
        /// A step at which the scheme would be stable on these points.
        dt: Option<f64>,
    },
    /// The test profile (a smooth bump) becomes too steep to resolve, so the rest of a run has no truth.
    #[non_exhaustive]
    TruthEnds {
        /// The time at which the truth ends.
        time: f64,
    },
    /// The closures of a rod between two Neumann ends conserve no positive quadrature.
    #[non_exhaustive]
    LosesHeat,
    /// A scheme was exported without a certificate.
    #[non_exhaustive]
    UncertifiedExport,
    /// Matlab cannot call a file of the name that was given.
    #[non_exhaustive]
    MatlabName,
    /// Rounding is so large that a check of gradients says little.
    #[non_exhaustive]
    WeakCheck {
        /// The size of the rounding, as a share of the gradient.
        resolution: f64,
    },
    /// A flux has no certificate.
    #[non_exhaustive]
    UncertifiedFlux,
    /// The check of a flow could not show that the variance stays down.
    #[non_exhaustive]
    FlowCheckFails {
        /// Whether the run has damping.
        is_damped: bool,
    },
    /// Lagrange's flux of the same width has under half the band error.
    #[non_exhaustive]
    LagrangeIsBetter {
        /// The band error of Lagrange's flux over the model's.
        error_ratio: f64,
    },
    /// A scheme with boundaries has too many points for the proof.
    #[non_exhaustive]
    OnlyChecked {
        /// The most points that the proof can take.
        most_points: usize,
    },
    /// A scheme with boundaries is stable on its grid, but fails the check for longer grids.
    #[non_exhaustive]
    GrowsOnOtherGrids,
    /// The layer at a Neumann boundary is thinner than a cell.
    #[non_exhaustive]
    UnresolvedLayer {
        /// |c| h/ν.
        peclet: f64,
    },
    /// A scheme with boundaries is stable, but its error on the test pulse is over a tenth.
    #[non_exhaustive]
    LargePulseError {
        /// The error on the test pulse.
        error: f64,
    },
    /// A classical scheme with boundaries, at no more work, has under half the error.
    #[non_exhaustive]
    ClassicalEndsAreBetter {
        /// The classical scheme's name.
        name: String,
        /// The number of points in the classical scheme's grid.
        points: usize,
        /// The classical scheme's error over the model's.
        error_ratio: f64,
    },
    /// On a chaotic equation, a forecast is poor, or a long run has another size than the truth.
    #[non_exhaustive]
    LostInChaos {
        /// The relative error at the headline's lead time.
        error: f64,
        /// The long run's root mean square over the truth's.
        rms_ratio: f64,
    },
    /// A wave grows faster than any of the equation's on this period, within the allowance for other periods.
    #[non_exhaustive]
    OutgrowsTheEquation,
    /// A wave scheme has no certificate.
    #[non_exhaustive]
    UnprovedWaves {
        /// Whether a scan finds it stable in uniform media.
        stable: bool,
        /// The largest Courant number at which its weights are proved, if there is one.
        cfl: Option<f64>,
    },
    /// A wave scheme is less accurate than it could be.
    #[non_exhaustive]
    LargeMisfit {
        /// The misfit of plane waves.
        misfit: f64,
        /// A lower Courant number, if the scheme's is beyond where its second pass is accurate.
        cfl: Option<f64>,
        /// Whether the scheme lacks the second pass.
        has_one_pass: bool,
    },
    /// A medium and a frequency have other waves than a wave scheme was made for, and those are less accurate.
    #[non_exhaustive]
    OtherWaves {
        /// The run's points in the slowest peak wavelength.
        peak_ppw: f64,
        /// The run's fastest speed over its slowest.
        speed_ratio: f64,
        /// The run's Courant number.
        cfl: f64,
        /// The misfit of plane waves in this run.
        misfit: f64,
        /// The misfit of the scheme's own waves, over as many periods.
        usual: f64,
    },
    /// A sponge is too thin to absorb a wave.
    #[non_exhaustive]
    ThinSponge {
        /// The share of a wave's amplitude that comes back.
        returned: f64,
    },
    /// Every seed of a study gives the same stencil.
    #[non_exhaustive]
    SeedsAlike,
}

/// Why a stable scheme has a large error.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Cause {
    /// A wave crosses more cells in a step than the step reaches.
    #[non_exhaustive]
    Outruns {
        /// The cells that the wave crosses in a step.
        cfl: f64,
        /// The cells that a step reaches.
        reach: usize,
    },
    /// Long waves move at the wrong speed.
    #[non_exhaustive]
    Drifts {
        /// The speed at which long waves move.
        speed: f64,
    },
}

/// What to try against instability or a large error.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Remedy {
    /// The stable method.
    StableMethod,
    /// Another integrator, since no step is stable.
    OtherIntegrator,
    /// A smaller step.
    SmallerStep,
    /// More iterations.
    MoreIterations,
    /// A training that is not cancelled.
    Finishing,
    /// A second look at the weights that were given.
    OtherWeights,
    /// Weights that sum to 0.
    ZeroSum,
    /// The speed, the period and the times that the data has.
    SettingsOfData,
    /// Exactness to a lower degree.
    LowerDegree,
    /// Cases with a larger decay.
    SmootherCases,
    /// A band that reaches to longer waves.
    LongerWaves,
    /// A wider stencil or a smaller step.
    MoreWork,
    /// A smaller step, since the step is what makes the error large.
    ShorterStep,
}

impl Advice {
    /// Whether this advice is a warning, and not a [`Note`](Self::Note).
    pub fn is_warning(&self) -> bool {
        !matches!(self, Self::Note(_))
    }
}
