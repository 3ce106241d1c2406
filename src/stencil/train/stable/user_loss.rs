//! The stable method on a loss that the user supplies.

use candle_core::Tensor;
use serde_json::{Value, json};

use super::alpha::train_stable;
use super::goal::gauss_newton;
use super::mixture::{across_speeds, generated_windows};
use super::modes::FourierModes;
use super::refusal::{check_symmetry, none_found};
use super::starts;
use super::weights::LATER;
use crate::core::{
    Conditions, Error, Exact, Guarded, Notes, Prior, Result, STAGES, StableSet, Tally, Training,
    UserLoss, UserSearch, Watcher, add_scaled, difference, dot, join,
};
use crate::settings::{Classical, Settings};
use crate::stencil::cases::Generated;
use crate::stencil::model::{Model, UNIT_KEYS};
use crate::stencil::nn::Stencil;
use crate::stencil::scheme::{Scheme, combine};
use crate::stencil::settings::Defaults;
use crate::stencil::train::constraints::Constraints;
use crate::stencil::train::init::Init;
use crate::stencil::train::outcome::Trained;
use crate::stencil::train::task::Task;

const WHAT: &str = "a loss of your own serves";
/// The stages from a trained model, which needs no push towards the middle of the stable set.
const FROM_TRAINED: &[f64] = STAGES.split_at(4).1;

/// Trains on a user's loss. The problem comes from any stored `init`, or else from the settings as `new` reads them.
/// The user's loss has its own integrator and step, so training chooses neither.
pub(crate) fn train_on_user_loss(
    settings: &Settings,
    loss: UserLoss<Stencil>,
    watcher: Watcher,
    notes: &mut Notes,
) -> Result<Trained> {
    let init = settings
        .init
        .as_deref()
        .map(|name| Init::named(name, settings.seed.unwrap_or(0), notes))
        .transpose()?;
    let stored = match &init {
        Some(Init::Model(model)) => Some(&**model),
        _ => None,
    };
    let settings = &stored.map_or(settings.clone(), |model| settings.filled_in_from(model));
    let centred = linear_problem(settings)?;
    let given = init.as_ref().map(|init| init.apply(&centred, false, notes)).transpose()?;
    notes.extend_with_notes(stored.and_then(|model| other_problem(model.scheme(), &centred)));
    if stored.is_none() && settings.dt.or(settings.cfl).or(settings.dt_factor).is_none() {
        let (integrator, dt, points) =
            (centred.stepping(), Exact(centred.dt()), centred.grid().points());
        notes.note(format!("no model is the `init` and no step is given, so the loss is taken to step by {integrator} with `dt = {dt}` on {points} points"));
    }
    let is_symmetric = settings.symmetric == Some(true);
    let constraints = Constraints::new(&centred, settings.exact_degree.unwrap_or(0), is_symmetric)?;
    check_symmetry(&centred, &constraints)?;

    let module = |weights: &Tensor| Stencil::of_weights(weights, &centred);
    let loss = Guarded::new(loss, centred.weights().len(), &module)?;
    let tally = &mut Tally::new(settings.max_iterations(), settings.deadline(), watcher);
    let task = built_in_task(settings, &centred)?;
    let set = FourierModes::new(&centred, &constraints.parts);
    let inside = |scheme: &Scheme| {
        Ok::<_, Error>(constraints.tidy(&starts::given(
            scheme,
            is_symmetric,
            &mut Notes::silent(),
        )?))
    };
    // An untrained model may only be there to say what the problem is, so the built-in training gives a start too.
    let trained = match (&given, stored) {
        (Some(given), Some(model))
            if model.training().is_some() || model.scheme().has_user_weights() =>
        {
            Some(given.clone())
        }
        (Some(_), None) => None,
        _ => Some(trained_as_usual(&centred, &task)?),
    };
    let mut starts = Vec::new();
    starts.extend(trained.as_ref().map(inside).transpose()?.map(|start| (start, FROM_TRAINED)));
    if let Some(given) = given.as_ref().filter(|&given| Some(given) != trained.as_ref())
        && (trained.is_none() || set.contains(given.weights())?)
    {
        starts.push((inside(given)?, LATER));
    }
    let weights_of = |scheme: &Option<Scheme>| scheme.as_ref().map(|it| it.weights().to_vec());
    let given = weights_of(&given).or(weights_of(&trained));
    let counterpart =
        |weights: &[f64]| counterpart(&centred.with_weights(weights).ok()?, settings, &constraints);
    let prior = trained.map(|trained| prior(&trained, &constraints, &counterpart)).transpose()?;
    let search = UserSearch { conditions: &constraints, set, starts, given, prior };
    let best = search.run(&loss, tally)?.ok_or_else(|| none_found(&centred, &task, tally))?;

    let mut record = vec![("init", json!(init.as_ref().map(Init::to_string)))];
    record.extend([
        ("exact_degree", json!(settings.exact_degree)),
        ("symmetric", json!(settings.symmetric)),
    ]);
    record.extend(
        UNIT_KEYS
            .map(|key| (key, stored.and_then(|model| model.setting(key)).unwrap_or(Value::Null))),
    );
    let training = Training::on_user_loss(&best, tally, record);
    let model = Model::trained(centred.with_weights(&best.weights)?, training);
    match best.failure {
        Some(reason) => Err(Error::of_loss_after(reason, model.encode().ok())),
        None => Ok((model, Some(best.proof))),
    }
}

/// The scheme of the settings, with second-order weights.
fn linear_problem(settings: &Settings) -> Result<Scheme> {
    if let Some([left, _]) = settings.ends()? {
        return Err(Error::invalid(
            "left",
            left,
            format!("is an end, and {WHAT} only a periodic line"),
        ));
    }
    let scheme = settings.setup()?.classical(Classical::CenteredOrder(2))?.with_user_weights(true);
    if !scheme.equation().is_linear() {
        let reason = format!(
            "makes the equation nonlinear, and {WHAT} only a linear one; give `data` in its place"
        );
        return Err(Error::invalid("nonlinearity", scheme.equation().nonlinearity(), reason));
    }
    Ok(scheme)
}

/// Says so if a loss that was written for the stored scheme would give the weights another meaning.
fn other_problem(stored: &Scheme, used: &Scheme) -> Option<String> {
    let changes = [
        ("equation", stored.equation() != used.equation()),
        ("spacing", stored.grid().spacing() != used.grid().spacing()),
        ("step", stored.dt() != used.dt()),
        ("integrator", stored.stepping() != used.stepping()),
    ];
    let names = join(changes.iter().filter(|it| it.1).map(|it| it.0), " and ");
    (!names.is_empty()).then(|| format!("the settings replace the starting model's {names}, so the loss must apply the weights in that new scheme"))
}

/// The prior that keeps a search near what a trained scheme does to generated cases. It leaves the speed and the
/// diffusivity free.
fn prior<'a>(
    trained: &Scheme,
    constraints: &Constraints,
    counterpart: &'a dyn Fn(&[f64]) -> Option<Vec<f64>>,
) -> Result<Prior<'a>> {
    let windows = generated_windows(trained, &Generated::default(), Settings::default().unroll())?;
    let centred =
        trained.with_weights(&trained.classical_weights(Classical::Centered, trained.width())?)?;
    let free = constraints
        .views
        .iter()
        .flat_map(|view| [centred.w1(), centred.w2()].map(|stencil| view.spread(stencil)));
    let curvature = gauss_newton(&across_speeds(&windows, 1.0)?, constraints).0;
    Ok(Prior { anchor: trained.weights().into(), curvature, free: free.collect(), counterpart })
}

/// The weights that the built-in training gives for the modified equation of a scheme at one speed, as that scheme's ω.
fn counterpart(
    scheme: &Scheme,
    settings: &Settings,
    constraints: &Constraints,
) -> Option<Vec<f64>> {
    if scheme.speed_range().is_some() {
        return None;
    }
    let [speed, diffusivity] = scheme.modified_equation();
    let diffusivity =
        if scheme.equation().has_higher_terms() { diffusivity } else { diffusivity.max(0.0) };
    let settings =
        Settings { speed: Some(speed), diffusivity: Some(diffusivity), ..settings.clone() };
    let task = built_in_task(&settings, scheme).ok()?;
    let trained =
        trained_as_usual(&task.setup.classical(Classical::CenteredOrder(2)).ok()?, &task).ok()?;
    // The directions move dt·w by orthonormal vectors.
    let (gap, scales) =
        (difference(&trained.step_weights(), &scheme.step_weights()), scheme.step_scales());
    let add = |weights: Vec<f64>, direction: &Vec<f64>| {
        add_scaled(&weights, dot(&combine(&scales, direction), &gap), direction)
    };
    Some(constraints.tidy(&constraints.directions.iter().fold(scheme.weights().into(), add)))
}

/// The built-in training of this very scheme.
fn built_in_task(settings: &Settings, scheme: &Scheme) -> Result<Task> {
    let settled = Settings {
        integrator: Some(scheme.stepping().namesake()),
        dt: Some(scheme.dt()),
        cfl: None,
        dt_factor: None,
        init: None,
        max_iterations: None,
        ..settings.clone()
    };
    Task::of(&settled, Defaults::CURRENT, None, &mut Notes::silent())
}

fn trained_as_usual(scheme: &Scheme, task: &Task) -> Result<Scheme> {
    let watcher: Watcher = &mut |_| {};
    let tally = &mut Tally::new(task.settings.max_iterations(), task.deadline, watcher);
    let notes = &mut Notes::silent();
    task.start(notes)?;
    Ok(train_stable(scheme, task, tally, notes)?.scheme)
}
