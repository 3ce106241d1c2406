//! A program against every public item that has been released. It must compile and pass unedited.
//!
//! Each function is given its whole signature and each field its type, so a changed type fails as
//! a removal does.

use std::fmt::{Debug, Display};
use std::ops::Range;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::{Path, PathBuf};
use std::str::FromStr;

use candle_core::{DType, Device, Module, Tensor};
use candle_nn::{VarBuilder, VarMap};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::json;
use stencilfit::nn::{State, Stencil, StencilConfig, Stepper, stencil};
use stencilfit::{
    Agreement, Axis, Cases, Certificate, Classical, Engine, Equation, Error, Evaluation, Generated,
    GradientCheck, Grid, HoldoutError, Init, Integrator, Loss, Method, Model, Optimizer, Progress,
    ReadOptions, Recording, Result, Scheme, Setup, Stability, Step, Stop, TrainOptions, Training,
    UnseenError, repair, train, train_with_progress,
};

type Candle<T> = candle_core::Result<T>;

macro_rules! implement {
    ($($kind:ty),+ => $($bounds:tt)+) => {{
        fn check<T: $($bounds)+>() {}
        $(check::<$kind>();)+
    }};
}

macro_rules! fields {
    ($kind:ty { $($field:ident: $of:ty),+ $(,)? }) => {
        $(let _: fn($kind) -> $of = |it| it.$field;)+
    };
}

mod api_0_1_1;

trait Plain: Clone + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe {}
impl<T: Clone + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe> Plain for T {}

/// The traits of each type.
const _: fn() = || {
    implement!(Axis, Engine, Method, Optimizer, Stop =>
        Plain + Copy + Eq + Display + FromStr<Err = Error> + Serialize + DeserializeOwned);
    implement!(Equation, Grid, HoldoutError, UnseenError =>
        Plain + Copy + PartialEq + Serialize + DeserializeOwned);
    implement!(Training => Plain + PartialEq + Serialize + DeserializeOwned);
    implement!(Certificate => Plain + Copy + PartialEq + Serialize);
    implement!(Evaluation, Stability => Plain + PartialEq + Serialize);
    implement!(Progress => Plain + Copy + Serialize);
    implement!(Agreement => Plain + Serialize);
    implement!(Classical => Plain + Copy + Eq + Display + FromStr<Err = Error>);
    implement!(Integrator => Plain + PartialEq + Display + FromStr<Err = Error>);
    implement!(Generated, ReadOptions, Setup => Plain + PartialEq + Default);
    implement!(Cases => Plain + Default + From<Generated> + From<Recording>);
    implement!(TrainOptions => Plain + Default);
    implement!(Step => Plain + Copy + PartialEq);
    implement!(Init => Plain + PartialEq + Display);
    implement!(Recording => Plain + Display);
    implement!(GradientCheck => Plain);
    implement!(Scheme => Plain + PartialEq);
    implement!(Model => Plain + PartialEq + From<Scheme>);
    implement!(StencilConfig => Plain + PartialEq + for<'a> From<&'a Scheme>);
    implement!(Error => std::error::Error + Send + Sync + Unpin + From<candle_core::Error>);
    implement!(Loss => Send + Sync + Unpin);
    implement!(Stencil => Module);
    implement!(Stencil, State, Stepper<Stencil> => Clone + Debug + Send + Sync + Unpin);
};

/// The functions.
#[allow(clippy::type_complexity)]
const _: fn() = || {
    let _: fn(Result<u8>) -> std::result::Result<u8, Error> = |it| it;
    let _: fn(&Setup, &TrainOptions) -> Result<Model> = train;
    let _: fn(&Setup, &TrainOptions, Box<dyn FnMut(&Progress)>) -> Result<Model> =
        train_with_progress;
    let _: fn(&Scheme) -> Result<Scheme> = repair;

    let _: fn(f64, f64, f64) -> Result<Equation> = Equation::new;
    let _: [fn(&Equation) -> f64; 3] =
        [Equation::speed, Equation::diffusivity, Equation::nonlinearity];
    let _: fn(&Equation) -> bool = Equation::is_linear;
    let _: fn(usize, f64) -> Result<Grid> = Grid::new;
    let _: fn(&Grid) -> usize = Grid::points;
    let _: [fn(&Grid) -> f64; 2] = [Grid::period, Grid::spacing];

    let _: fn(&Integrator) -> Option<&[f64]> = Integrator::alpha;
    let _: fn(&[f64]) -> Result<Integrator> = Integrator::multistep;
    let _: [fn(&Integrator) -> usize; 2] = [Integrator::steps, Integrator::stages];

    let _: fn(Equation, Grid, Integrator, f64, &[f64], &[f64]) -> Result<Scheme> = Scheme::new;
    let _: fn(&Scheme) -> &Equation = Scheme::equation;
    let _: fn(&Scheme) -> &Grid = Scheme::grid;
    let _: fn(&Scheme) -> &Integrator = Scheme::integrator;
    let _: fn(&Scheme) -> f64 = Scheme::dt;
    let _: fn(&Scheme) -> usize = Scheme::width;
    let _: [fn(&Scheme) -> &[f64]; 2] = [Scheme::w1, Scheme::w2];
    let _: fn(&Scheme) -> Vec<f64> = Scheme::weight;
    let _: fn(&Scheme) -> Option<[f64; 2]> = Scheme::speed_range;
    let _: fn(&Scheme, &[f64], &[f64]) -> Result<Scheme> = Scheme::with_stencils;
    let _: fn(&Scheme, [f64; 2]) -> Result<Scheme> = Scheme::with_speed_range;
    let _: fn(&Scheme, f64) -> Result<Scheme> = Scheme::with_dt;
    let _: fn(&Scheme, Grid) -> Result<Scheme> = Scheme::with_grid;
    let _: fn(&Scheme, Integrator) -> Scheme = Scheme::with_integrator;

    let _: fn(&Setup, &Recording) -> Setup = Setup::for_recording;
    let _: fn(&Setup, Classical) -> Result<Scheme> = Setup::classical;
    let _: fn(&Setup, &[f64], &[f64]) -> Result<Scheme> = Setup::with_stencils;
    let _: fn(&Setup) -> Result<f64> = Setup::critical_step;

    let _: fn(&'static str, &ReadOptions) -> Result<Recording> = Recording::open;
    let _: fn(PathBuf, &ReadOptions) -> Result<Recording> = Recording::open;
    let _: [fn(&Recording) -> usize; 3] = [Recording::cases, Recording::frames, Recording::points];
    let _: [fn(&Recording) -> Option<f64>; 2] = [Recording::period, Recording::frame_dt];

    let _: fn(&'static str) -> Result<Model> = Model::load;
    let _: fn(&'static Path) -> Result<Model> = Model::load;
    let _: fn(&Model, &'static str) -> Result<()> = Model::save;
    let _: fn(&Model, PathBuf) -> Result<()> = Model::save;
    let _: fn(&Model) -> &Scheme = Model::scheme;
    let _: fn(&Model) -> Option<&Training> = Model::training;
    let _: fn(&Scheme) -> Stability = Stability::of;
    let _: fn(&Scheme) -> Evaluation = Evaluation::of;

    let _: fn(&Scheme, &Cases, usize, Engine) -> Result<Loss> = Loss::new;
    let _: fn(&Loss, &[f64]) -> Result<f64> = Loss::value;
    let _: fn(&Loss, &[f64]) -> Result<(f64, Vec<f64>)> = Loss::gradient;
    let _: fn(&Scheme, &Cases, usize) -> Result<GradientCheck> = GradientCheck::new;
    let _: fn(&GradientCheck, &[f64]) -> Result<Agreement> = GradientCheck::judge;
    let _: fn(&GradientCheck) -> bool = GradientCheck::passed;
    let _: fn(&GradientCheck) -> f64 = GradientCheck::resolution;

    let _: fn(StencilConfig, VarBuilder) -> Candle<Stencil> = stencil;
    let _: fn(StencilConfig) -> StencilConfig = StencilConfig::with_zero_sum;
    let _: fn(Tensor, Tensor, StencilConfig) -> Candle<Stencil> = Stencil::new;
    let _: fn(&Scheme, DType, &Device) -> Candle<Stencil> = Stencil::frozen;
    let _: fn(&Stencil) -> Result<Scheme> = Stencil::scheme;
    let _: fn(&Stencil) -> Candle<Tensor> = Stencil::penalty;
    let _: fn(&State) -> &Tensor = State::frame;
    fn of_any_module<M: Module>() {
        let _: fn(M, &Integrator, f64) -> Stepper<M> = Stepper::new;
        let _: fn(&Stepper<M>, &[Tensor]) -> Candle<State> = Stepper::start;
        let _: fn(&Stepper<M>, &mut State) -> Candle<Tensor> = Stepper::step;
        let _: fn(&Stepper<M>, &[Tensor], usize) -> Candle<Tensor> = Stepper::rollout;
    }
    of_any_module::<Stencil>();
};

/// The fields and the variants.
const _: fn() = || {
    fields!(Agreement { passed: bool, difference: f64, allowed: f64, entries: Vec<usize> });
    fields!(Evaluation { until: f64, max_error: f64, final_error: f64 });
    fields!(HoldoutError { max_error: f64, nrmse: f64 });
    fields!(UnseenError { relative: f64, until: f64 });
    fields!(Progress { iteration: usize, loss: f64, evaluations: usize });
    fields!(Generated { cases: usize, decay: f64, points_per_wavelength: Option<[f64; 2]>, seed: u64 });
    fields!(GradientCheck {
        loss: f64, autograd: Vec<f64>, spectral: Option<Vec<f64>>, backprop: Option<Vec<f64>>,
        finite_difference: Vec<f64>,
    });
    fields!(ReadOptions {
        variable: Option<String>, axes: Option<Vec<Axis>>, repeated_end: Option<bool>,
        cases: Option<usize>, frames: Option<Range<usize>>, coarsen: Option<usize>,
        frame_dt: Option<f64>, period: Option<f64>,
    });
    fields!(Setup {
        speed: f64, diffusivity: f64, nonlinearity: f64, speed_range: Option<[f64; 2]>,
        period: f64, points: usize, width: usize, integrator: Integrator, step: Step,
    });
    fields!(Stability {
        stable: bool, certified: bool, grid_radius: f64, radius: f64, certificate: Certificate,
        speeds: Vec<f64>,
    });
    fields!(TrainOptions {
        method: Method, engine: Option<Engine>, cases: Cases, holdout: f64, unroll: usize,
        max_iterations: Option<usize>, init: Option<Init>, learn_alpha: bool,
        optimizer: Option<Optimizer>, learning_rate: Option<f64>, min_line_step: Option<f64>,
        exact_degree: Option<usize>, symmetric: bool, target_error: Option<f64>, until: Option<f64>,
    });
    fields!(Training {
        method: Method, loss: f64, iterations: usize, evaluations: usize, stop: Stop,
        holdout_error: Option<HoldoutError>, unseen_error: Option<UnseenError>,
    });

    let _: [fn(f64) -> Step; 3] = [Step::Dt, Step::Cfl, Step::Factor];
    let _: fn(Generated) -> Cases = Cases::Generated;
    let _: fn(Recording) -> Cases = Cases::Recorded;
    let _: fn(Classical) -> Init = Init::Classical;
    let _: fn(Box<Scheme>) -> Init = Init::Scheme;
    let _: fn(u64) -> Init = Init::Noise;
    let _: fn(candle_core::Error) -> Error = Error::Candle;
    let _: fn(Certificate) -> Vec<f64> = |certificate| match certificate {
        Certificate::Grows { wavenumber, growth, speed, .. } => vec![wavenumber, growth, speed],
        Certificate::RepeatedRoot { wavenumber, speed, .. } => vec![wavenumber, speed],
        Certificate::Proved | Certificate::Linearised | Certificate::Undecided => vec![],
        _ => vec![f64::NAN],
    };
    let _: fn(Error) = |error| match error {
        Error::Invalid { setting, reason, .. } => _ = Some::<(&str, String)>((setting, reason)),
        Error::TooLarge { quantity, value, limit, remedy, .. } => {
            _ = Some::<([&'static str; 2], [f64; 2])>(([quantity, remedy], [value, limit]))
        }
        Error::Io { action, path, source, .. } => {
            _ = Some::<(&'static str, PathBuf, std::io::Error)>((action, path, source))
        }
        Error::File { path, reason, .. } => _ = Some::<(PathBuf, String)>((path, reason)),
        Error::NoScheme { reason, .. } => _ = Some::<String>(reason),
        _ => {}
    };
};

#[track_caller]
fn assert_names<T>(values: &[T], names: &str)
where
    T: Display + FromStr<Err = Error> + PartialEq + Debug,
{
    let shown: Vec<_> = values.iter().map(T::to_string).collect();
    assert_eq!(shown.join(" "), names);
    assert_eq!(names.split(' ').map(|name| name.parse().unwrap()).collect::<Vec<T>>(), values);
}

#[test]
fn variants_keep_their_names_and_their_numbers() {
    use Classical::*;
    let (axes, engines) = ([Axis::Case, Axis::Time, Axis::X], [Engine::Spectral, Engine::Physical]);
    let (methods, optimizers) =
        ([Method::Stable, Method::Paper], [Optimizer::Bfgs, Optimizer::Descent, Optimizer::Adam]);
    let stops = [Stop::Converged, Stop::MaxIterations, Stop::LineSearchFailed];
    assert_names(&axes, "case t x");
    assert_names(&engines, "spectral physical");
    assert_names(&methods, "stable paper");
    assert_names(&optimizers, "bfgs descent adam");
    assert_names(&stops, "converged max_iterations line_search_failed");
    let numbers =
        [axes.map(|it| it as u8), optimizers.map(|it| it as u8), stops.map(|it| it as u8)];
    assert_eq!(numbers, [[0, 1, 2]; 3]);
    assert_eq!([engines.map(|it| it as u8), methods.map(|it| it as u8)], [[0, 1]; 2]);
    assert_names(
        &[Centered, CenteredOrder(4), Upwind, UpwindOrder(3), TamWebb, TamRevised],
        "centered centered-4 upwind upwind-3 tam-webb tam-revised",
    );
    assert_names(
        &[BogeyBailly9, BogeyBailly11, BogeyBailly13],
        "bogey-bailly-9 bogey-bailly-11 bogey-bailly-13",
    );
    let multistep =
        [Integrator::AB1, Integrator::AB2, Integrator::AB3, Integrator::AB4, Integrator::AB5];
    assert_names(&multistep, "ab1 ab2 ab3 ab4 ab5");
    assert_names(&[Integrator::RK2, Integrator::RK3, Integrator::RK4], "rk2 rk3 rk4");
}

#[test]
fn the_defaults_are_the_released_ones() {
    let (setup, options) = (Setup::default(), TrainOptions::default());
    assert_eq!(
        [setup.speed, setup.diffusivity, setup.nonlinearity, setup.period],
        [1., 0., 0., 1.]
    );
    assert_eq!((setup.points, setup.width, setup.speed_range), (101, 11, None));
    assert_eq!((setup.integrator, setup.step), (Integrator::AB2, Step::Factor(1.0)));
    assert_eq!((options.method, options.unroll, options.holdout), (Method::Stable, 9, 0.0));
    assert!(!options.learn_alpha && !options.symmetric && options.init.is_none());
    for cases in [options.cases, Cases::default(), Generated::default().into()] {
        let Cases::Generated(it) = cases else { panic!("the default cases are generated") };
        assert_eq!((it.cases, it.decay, it.points_per_wavelength, it.seed), (10, 4.0, None, 0));
    }
}

#[test]
fn equations_and_grids_keep_their_json() {
    let stored = json!([
        {"speed": 2.0, "diffusivity": 0.5, "nonlinearity": -1.0}, {"points": 8, "period": 3.0}
    ]);
    let values = (Equation::new(2.0, 0.5, -1.0).unwrap(), Grid::new(8, 3.0).unwrap());
    assert_eq!(json!(values), stored);
    assert_eq!(serde_json::from_value::<(Equation, Grid)>(stored).unwrap(), values);
}

#[test]
fn an_invalid_setting_is_spelled_as_its_flag() {
    let mut setup = Setup::default();
    setup.step = Step::Factor(-1.0);
    let error = setup.classical(Classical::Centered).unwrap_err();
    assert!(matches!(error, Error::Invalid { setting: "dt-factor", .. }), "{error}");
}

#[test]
fn a_layer_makes_the_variables_w1_and_w2_and_no_others() {
    let scheme = Setup::default().classical(Classical::Upwind).unwrap();
    let variables = VarMap::new();
    let vb = VarBuilder::from_varmap(&variables, DType::F64, &Device::Cpu);
    stencil((&scheme).into(), vb).unwrap();
    let made = variables.data().lock().unwrap();
    assert_eq!(made.len(), 2);
    assert_eq!(made["w1"].to_vec1::<f64>().unwrap(), scheme.w1());
    assert_eq!(made["w2"].to_vec1::<f64>().unwrap(), scheme.w2());
}

#[test]
fn default_options_train_on_the_cases_of_the_default_loss() {
    let mut setup = Setup::default();
    (setup.points, setup.width) = (400, 3);
    let model = train(&setup, &TrainOptions::default()).unwrap();
    let (scheme, reported) = (model.scheme(), model.training().unwrap().loss);
    let loss = Loss::new(scheme, &Cases::default(), 9, Engine::Spectral).unwrap();
    let (value, gradient) = loss.gradient(&[scheme.w1(), scheme.w2()].concat()).unwrap();
    assert!((value / reported - 1.0).abs() < 1e-9, "{value} is not {reported}");
    assert_eq!(gradient.len(), 6);
}
