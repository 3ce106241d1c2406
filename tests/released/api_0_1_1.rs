//! What version 0.1.1 made public.

use std::ops::ControlFlow;

use stencilfit::nn::Transport;
use stencilfit::report::*;
use stencilfit::study::*;
use stencilfit::*;

use super::*;

macro_rules! variants {
    ($kind:ident { $($variant:ident $({ $($field:tt: $of:ty),+ })?),+ $(,)? }) => {$(
        let _ = |it: $kind| matches!(it, $kind::$variant { .. });
        $($(let _ = |it: $kind| _ = match it {
            $kind::$variant { $field: value, .. } => Some::<$of>(value),
            _ => None,
        };)+)?
    )+};
}

/// The traits of each type.
const _: fn() = || {
    implement!(Transport => Clone + Debug + Send + Sync + Unpin);
    implement!(Comparison, FluxGradients, Gradients, StudyReport, Group, Level, MethodStatistics,
        Statistics => Plain + Serialize);
    implement!(Export, FluxComparison, FluxContender, FluxExport, FluxSimulation, FluxSummary,
        Problem, Simulation, Inspection, Summary, Accuracy, Chaos, Climate, Contender,
        FlowRun, Run, FluxStability => Plain + PartialEq + Serialize);
    implement!(Slip, Verdict<'static>, SpectralLimit => Plain + Copy + PartialEq);
    implement!(BandError, Assurance, FrameError, Lead, EndStability => Plain + Copy + PartialEq +
        Serialize);
    implement!(Cause => Plain + Copy + Display + PartialEq);
    implement!(Diagnosis, Advice => Plain + Display + PartialEq);
    implement!(Remedy => Plain + Copy + Display + Eq);
    implement!(DataSummary => Plain + Display + PartialEq + Serialize);
    implement!(Study => Plain + Default);
    implement!(Estimate => Plain + Copy + Serialize);
    implement!(Measure, Format, Placement, Shape, Kind, End, FluxForm => Plain + Copy +
        DeserializeOwned + Display + Eq + FromStr + Serialize);
    implement!(Data => Plain + DeserializeOwned + From<&'static Path> + From<&'static str> +
        From<PathBuf> + PartialEq + Serialize);
    implement!(Datum => Plain + DeserializeOwned + From<Data> + From<f64> + PartialEq + Serialize);
    implement!(DataError => Plain + Copy + DeserializeOwned + PartialEq + Serialize);
    implement!(Flux => Plain + PartialEq);
    implement!(PerAxis<usize> => Plain + DeserializeOwned + Display + From<[usize; 2]> +
        From<usize> + FromStr + PartialEq + Serialize);
    implement!(Settings => Plain + Default + DeserializeOwned + PartialEq + Serialize);
};

/// The functions.
#[allow(clippy::type_complexity)]
const _: fn() = || {
    let _: fn(Equation, f64, &[&[f64]]) -> Result<StencilConfig> = StencilConfig::new;
    let _: fn(Tensor) -> Candle<Transport> = Transport::new;
    let _: fn(Tensor, Tensor) -> Candle<Transport> = Transport::monotone;
    let _: fn(&Flux, DType, &Device) -> Candle<Transport> = Transport::frozen;
    let _: fn(Transport, &[bool]) -> Transport = Transport::with_walls;
    let _: fn(Transport, &[f64]) -> Transport = Transport::with_diffusion;
    let _: fn(Transport) -> Transport = Transport::undamped;
    let _: fn(&Transport) -> Result<Flux> = Transport::flux;
    let _: fn(&Transport, &Tensor, &[Tensor], usize) -> Candle<Tensor> = Transport::advance;
    let _: fn(&Transport, &Tensor, usize, fn(usize) -> Candle<Vec<Tensor>>) -> Candle<Tensor> =
        Transport::advance_with;
    let _: fn(StencilConfig, DType, &Device) -> Candle<Stencil> = Stencil::from_config;
    let _: fn(&Stencil) -> Candle<Tensor> = Stencil::weight;
    let _: fn(&Stencil, &Tensor, usize) -> Candle<Tensor> = Stencil::forward_along;
    let _: fn(&Stepper<Stencil>, &[Tensor], usize, [&Tensor; 2]) -> Candle<Tensor> =
        Stepper::<Stencil>::rollout_with_data;
    let _: fn(&Comparison) -> Vec<&Contender> = Comparison::rivals;
    let _: fn(&Comparison, &Contender) -> Result<Vec<FrameError>> = Comparison::frames;
    let _: fn(&FluxComparison, &FluxContender) -> Option<f64> = FluxComparison::error;
    let _: fn(&FluxGradients, PathBuf) -> Result<()> = FluxGradients::dump;
    let _: fn(&Gradients, PathBuf) -> Result<()> = Gradients::dump;
    let _: fn(&Contender) -> f64 = Contender::error;
    let _: fn(&SpectralLimit) -> f64 = SpectralLimit::error;
    let _: fn() -> Study = Study::paper;
    let _: fn(Study, PathBuf) -> Result<Study> = Study::with_file;
    let _: fn(Study, &str, [u8; 2]) -> Result<Study> = Study::with_values;
    let _: fn(Study, usize) -> Result<Study> = Study::with_jobs;
    let _: fn(Study, usize, usize) -> Result<Study> = Study::with_shard;
    let _: fn(&Study, PathBuf) -> Result<StudyReport> = Study::run;
    let _: fn(&Study, PathBuf, fn(usize, usize)) -> Result<StudyReport> = Study::run_with_progress;
    let _: fn(&Advice) -> bool = Advice::is_warning;
    let _: fn(&Data, &ReadOptions) -> Result<Recording> = Recording::new;
    let _: fn(&[usize], Vec<f64>) -> Data = Data::array;
    let _: fn(&Data) -> Option<&Path> = Data::path;
    let _: fn(&[Vec<f64>]) -> Result<Flux> = Flux::from_table;
    let _: fn(PathBuf) -> Result<Flux> = Flux::load;
    let _: fn(&Flux, PathBuf) -> Result<()> = Flux::save;
    let _: fn(&Flux) -> Kind = Flux::kind;
    let _: fn(&Flux) -> usize = Flux::width;
    let _: fn(&Flux) -> Option<&Training> = Flux::training;
    let _: fn(&Flux, PathBuf, &Settings) -> Result<FluxExport> = Flux::export;
    let _: fn(&Flux, &Settings) -> Result<FluxSimulation> = Flux::simulate;
    let _: fn(&Flux, &Settings, fn(u64, &[f64])) -> Result<FluxSimulation> =
        Flux::simulate_with_frames;
    let _: fn(&Flux, PathBuf, &Settings) -> Result<FluxSimulation> = Flux::simulate_to_file;
    let _: fn(&Flux, &Settings) -> Result<FluxSummary> = Flux::inspect;
    let _: fn(PathBuf) -> Result<Kind> = Kind::of_file;
    let _: fn([f64; 4], f64) -> Result<Equation> = Equation::with_higher_terms;
    let _: fn(Equation, FluxForm) -> Equation = Equation::with_flux;
    let _: fn(&Equation) -> f64 = Equation::dispersivity;
    let _: fn(&Equation) -> f64 = Equation::hyperdiffusivity;
    let _: fn(&Equation) -> FluxForm = Equation::flux;
    let _: fn(&Grid) -> Option<[End; 2]> = Grid::ends;
    let _: fn(&[(&str, &Model)], &Settings) -> Result<Comparison> = compare;
    let _: fn(&Model, PathBuf, &Settings) -> Result<Export> = export;
    let _: fn(&[(&str, &Flux)], &Settings) -> Result<FluxComparison> = compare_fluxes;
    let _: fn(Option<&Flux>, &Settings) -> Result<FluxGradients> = gradcheck_flux;
    let _: fn(PathBuf, &Settings) -> Result<()> = save_flow;
    let _: fn(Option<&Model>, &Settings) -> Result<Gradients> = gradcheck;
    let _: fn(&Model, &Settings) -> Result<Simulation> = simulate;
    let _: fn(&Model, PathBuf, &Settings) -> Result<Simulation> = simulate_to_file;
    let _: fn(&Model, &Settings, fn(u64, &[f64])) -> Result<Simulation> = simulate_with_frames;
    let _: fn(&Model, &Settings) -> Result<Inspection> = inspect;
    let _: fn(&Scheme) -> Option<&[Vec<Vec<f64>>; 2]> = Scheme::end_rows;
    let _: fn(&Scheme) -> Option<&[f64]> = Scheme::w3;
    let _: fn(&Scheme) -> Option<&[f64]> = Scheme::w4;
    let _: fn(&Settings) -> Result<FluxSummary> = Settings::train_flux;
    let _: fn(&Settings, fn(&Progress) -> ControlFlow<()>) -> Result<FluxSummary> =
        Settings::train_flux_with_progress;
    let _: fn(&Settings) -> Result<FluxSummary> = Settings::new_flux;
    let _: fn(&Settings) -> Result<Summary> = Settings::train;
    let _: fn(&Settings, fn(&Progress) -> ControlFlow<()>) -> Result<Summary> =
        Settings::train_with_progress;
    let _: fn(&Settings) -> Result<Summary> = Settings::new_model;
    let _: fn(&Comparison) -> Vec<(&Contender, Verdict)> = |it| it.verdicts().collect();
    let _: fn(&FluxComparison) -> Vec<(&FluxContender, Option<Verdict<FluxContender>>)> =
        |it| it.verdicts().collect();
};

/// The fields.
const _: fn() = || {
    fields!(Comparison {
        points_per_wavelength: Option<[f64; 2]>, schemes: Vec<Contender>,
        spectral: Option<SpectralLimit>, advice: Vec<Advice>,
    });
    fields!(Export {
        kind: Kind, scheme: Scheme, format: Format, stability: Stability, advice: Vec<Advice>,
    });
    fields!(FluxComparison {
        kind: Kind, problem: Problem, schemes: Vec<FluxContender>, ranks_by_l1: bool,
        advice: Vec<Advice>,
    });
    fields!(FluxContender {
        name: String, is_model: bool, integrator: &'static str, width: usize, stable: bool,
        run: FlowRun, work: f64, seconds: f64,
    });
    fields!(FluxExport {
        kind: Kind, format: Format, stability: FluxStability, advice: Vec<Advice>,
    });
    fields!(FluxGradients {
        passed: bool, inconclusive: bool, flux: Flux, check: GradientCheck, entries: Vec<String>,
        against: Option<(Vec<f64>, Agreement)>, advice: Vec<Advice>,
    });
    fields!(FluxSimulation {
        kind: Kind, problem: Problem, run: FlowRun, flow_check: bool, assurance: Assurance,
        stability: FluxStability, field: Vec<f64>, advice: Vec<Advice>,
    });
    fields!(FluxSummary {
        flux: Flux, stability: FluxStability, band: Option<BandError>,
        lagrange_band_error: Option<f64>, final_error: f64, disc_error: f64, advice: Vec<Advice>,
    });
    fields!(Problem {
        title: String, points: Vec<usize>, period: Vec<f64>, walls: Vec<&'static str>,
        diffusivity: f64, until: f64,
    });
    fields!(Gradients {
        passed: bool, inconclusive: bool, scheme: Scheme, windows: usize, steps: usize,
        check: GradientCheck, entries: Vec<String>, against: Option<(Vec<f64>, Agreement)>,
        slip: Option<Slip>, deltas: Option<Vec<f64>>, advice: Vec<Advice>,
    });
    fields!(Simulation {
        kind: Kind, scheme: Scheme, run: Run, chaos: Option<Chaos>, stability: Stability,
        data: Option<DataSummary>, advice: Vec<Advice>,
    });
    fields!(BandError { points_per_wavelength: [f64; 2], error: f64 });
    fields!(Inspection {
        summary: Summary, accuracy: Accuracy, stable_dt_2d: Option<[f64; 2]>,
        stable_dt_3d: Option<[f64; 2]>,
    });
    fields!(Summary {
        model: Model, stability: Stability, stable_dt: Option<[f64; 2]>, evaluation: Evaluation,
        band: Option<BandError>, chaos: Option<Chaos>, data: Option<DataSummary>,
        advice: Vec<Advice>,
    });
    fields!(Accuracy {
        order: usize, exact_degree: Option<usize>, effective_speed: f64,
        effective_diffusivity: f64, points_per_wavelength: Option<f64>,
    });
    fields!(Chaos {
        leads: Vec<Lead>, until: f64, is_long: bool, run: Climate, truth: Climate,
        spectrum_error: f64,
    });
    fields!(Climate { max_size: f64, rms: f64, energy_drift: f64, spectrum: Vec<f64> });
    fields!(Contender {
        name: String, is_model: bool, scheme: Scheme, at_limit: bool, stable: bool,
        max_error: f64, band_error: Option<f64>, nrmse: Option<f64>, lead_error: Option<f64>,
        work: f64,
    });
    fields!(FlowRun {
        steps: u64, dt: f64, cfl: f64, max_error: Option<f64>, final_error: Option<f64>,
        l1_error: Option<f64>, mean_error: Option<f64>, min: f64, max: f64, undershoot: f64,
        overshoot: f64, mass_drift: f64, rms: [f64; 2], diverged: bool,
    });
    fields!(FrameError { time: f64, max_error: f64, nrmse: f64 });
    fields!(Lead { time: f64, starts: usize, error: f64, max_error: f64 });
    fields!(Run {
        steps: u64, until: f64, time: f64, measured_until: Option<f64>, start_frames: usize,
        max_error: f64, final_error: f64, nrmse: f64, diverged: bool, climate: Option<Climate>,
        frames: Vec<FrameError>,
    });
    fields!(SpectralLimit {
        points: usize, dt: f64, max_error: f64, nrmse: Option<f64>, lead_error: Option<f64>,
    });
    fields!(DataSummary {
        variable: Option<String>, axes: Vec<Axis>, period: Option<f64>, frame_dt: Option<f64>,
        cases: usize, frames: usize, points: usize,
    });
    fields!(EndStability {
        growth_bound: Option<f64>, of_differences: bool, half_line_modes: Option<usize>,
    });
    fields!(FluxStability { stable: bool, certified: bool, radius: f64, certificate: Certificate });
    fields!(StudyReport {
        experiments: usize, remaining: usize, statistics: Option<Statistics>,
        advice: Vec<Advice>,
    });
    fields!(Estimate { value: f64, interval: Option<[f64; 2]> });
    fields!(Group { experiments: usize, stable_share: Estimate, median_error: Estimate });
    fields!(Level {
        factor: String, value: String, group: Group, change: Option<Estimate>,
        error_ratio: Option<Estimate>,
    });
    fields!(MethodStatistics { method: String, all: Group, factors: Vec<Level> });
    fields!(Statistics {
        experiments: usize, failed: usize, seeds: usize, measure: Measure,
        methods: Vec<MethodStatistics>,
    });
    fields!(Generated { case_points: Option<usize>, spin_up: Option<f64>, own_shapes: bool });
    fields!(ReadOptions { resample: Option<usize> });
    fields!(GradientCheck { fused: Vec<f64> });
    fields!(DataError { max_error: f64, nrmse: f64, signal: f64, held_out: bool });
    fields!(Training { data_error: Option<DataError> });
    fields!(Settings {
        kind: Option<Kind>, units: Option<usize>, initial: Option<Data>, reference: Option<Data>,
        left_data: Option<Datum>, right_data: Option<Datum>, every: Option<usize>,
        format: Option<Format>, against: Option<Data>, from_dump: Option<PathBuf>,
        deltas: Option<bool>, method: Option<Method>, engine: Option<Engine>,
        max_iterations: Option<usize>, time_limit: Option<f64>, init: Option<PathBuf>,
        fit: Option<bool>, learn_alpha: Option<bool>, optimizer: Option<Optimizer>,
        learning_rate: Option<f64>, min_line_step: Option<f64>, exact_degree: Option<usize>,
        symmetric: Option<bool>, target_error: Option<f64>, until: Option<f64>,
        stencil: Option<Classical>, w1: Option<Vec<f64>>, w2: Option<Vec<f64>>,
        w3: Option<Vec<f64>>, w4: Option<Vec<f64>>, speed: Option<f64>, diffusivity: Option<f64>,
        dispersivity: Option<f64>, hyperdiffusivity: Option<f64>, nonlinearity: Option<f64>,
        flux: Option<FluxForm>, speed_range: Option<[f64; 2]>, left: Option<End>,
        right: Option<End>, period: Option<PerAxis<f64>>, points: Option<PerAxis<usize>>,
        width: Option<usize>, integrator: Option<Integrator>, alpha: Option<Vec<f64>>,
        dt: Option<f64>, cfl: Option<f64>, dt_factor: Option<f64>, unroll: Option<usize>,
        cases: Option<usize>, decay: Option<f64>, case_points: Option<usize>,
        points_per_wavelength: Option<[f64; 2]>, spin_up: Option<f64>, seed: Option<u64>,
        data: Option<Data>, variable: Option<String>, axes: Option<Vec<Axis>>,
        repeated_end: Option<bool>, coarsen: Option<usize>, resample: Option<usize>,
        frames: Option<[usize; 2]>, frame_dt: Option<f64>, substeps: Option<usize>,
        holdout: Option<f64>, flow: Option<Data>, shape: Option<Shape>,
        flow_variables: Option<Vec<String>>, faces: Option<Placement>, walls: Option<Vec<Axis>>,
        undamped: Option<bool>,
    });
    fields!(Setup { dispersivity: f64, hyperdiffusivity: f64, flux: Option<FluxForm> });
    fields!(Stability { whole_range: bool, allowed_growth: f64, ends: Option<EndStability> });
    fields!(Progress { stage: usize, stages: usize, seconds_left: Option<f64> });
};

/// The variants.
const _: fn() = || {
    variants!(Slip { Reversed, Swapped, Rounded, SinglePrecision, Scaled { 0: f64 } });
    variants!(Verdict {
        Unstable, Beaten { 0: &Contender }, Tied { 0: &Contender },
        BestForItsWork { 0: &Contender }, MostAccurate { 0: &Contender }, Unrivalled,
    });
    variants!(Cause { Outruns { cfl: f64, reach: usize }, Drifts { speed: f64 } });
    variants!(Diagnosis {
        CutShort { case: usize, frame: usize }, Walls, UnrelatedRows { cases_follow: bool },
        SecondAxis, MissingTerm { order: Option<usize> },
        OtherCoefficients { coefficients: Vec<(&'static str, f64, f64)> },
        FramesFarApart { cfl: Option<f64>, diffusion: f64, frame_dt: f64, substeps: u64 },
        TooFewSubsteps { classical: u64, substeps: u64 }, UnresolvedFront { jump: f64 },
        OtherEnds,
    });
    variants!(Remedy {
        StableMethod,
        OtherIntegrator,
        SmallerStep,
        MoreIterations,
        Finishing,
        OtherWeights,
        ZeroSum,
        SettingsOfData,
        LowerDegree,
        SmootherCases,
        LongerWaves,
        MoreWork,
    });
    variants!(Assurance {
        Proved, Checked, Bounded { growth: f64 }, Sampled { steps: u64 }, Failed, Compressible,
        Monotone, Positive,
    });
    variants!(Measure { Bump, Band, HeldOut, Disc, Pulse, Lead });
    variants!(Advice {
        Note { 0: String }, Diagnosis { 0: Diagnosis },
        Noise { size: f64, left_out: usize, modes: usize },
        OtherPeriod { data: f64, model: f64 }, TinyStep { integrator: String, cfl: f64 },
        AlphaLeftBehind { integrator: String }, NoDescent, LossRose { from: f64, to: f64 },
        NonzeroSum { stencil: &'static str, sum: f64 }, Unstable { remedy: Remedy },
        NotCertified { wavelength: Option<f64>, remedy: Remedy }, LeansOnTolerance,
        LargeError { error: f64, cause: Option<Cause>, remedy: Remedy },
        LargeBandError { error: f64 },
        PoorFit { error: f64, signal: f64, diagnosis: Option<Diagnosis> },
        ClassicalIsBetter { stencil: String, integrator: String, dt: f64, error_ratio: f64, work_ratio: f64 },
        NarrowMargin { at_speed: Option<[f64; 2]>, least_dt: Option<f64>, has_range: bool },
        CentredIsBetter { centred: f64, model: f64 },
        UnstableRun { dt: Option<f64>, can_match: bool }, TruthEnds { time: f64 },
        UncertifiedExport, MatlabName, WeakCheck { resolution: f64 }, UncertifiedFlux,
        FlowCheckFails { is_damped: bool }, LagrangeIsBetter { error_ratio: f64 },
        OnlyChecked { most_points: usize }, GrowsOnOtherGrids, UnresolvedLayer { peclet: f64 },
        LargePulseError { error: f64 },
        ClassicalEndsAreBetter { name: String, points: usize, error_ratio: f64 },
        LostInChaos { error: f64, rms_ratio: f64 }, OutgrowsTheEquation, SeedsAlike,
    });
    variants!(Error { Study { path: PathBuf, line: usize, reason: String }, Cancelled });
    variants!(Format { Json, Csv, Npz, Python, C, Fortran, Matlab });
    variants!(Axis { Y, Z });
    variants!(Placement { Right, Left, Centre });
    variants!(Shape { Gaussian, Bell, Zalesak, JiangShu });
    variants!(Kind { Stencil, Transport, Monotone });
    variants!(Engine { Stock });
    variants!(Stop { Cancelled, TimeLimit });
    variants!(End { Periodic, Dirichlet, Neumann, Outflow });
    variants!(FluxForm { Conservative, Split });
    variants!(Classical { Lagrange, Mc, Superbee, Order5 });
    variants!(Certificate { Checked, EndsGrow });
};
