//! Trains a flux on a loss that the user supplies.

use candle_core::Tensor;
use serde_json::json;

use super::model::Flux;
use super::rule::{Rule, RuleKind};
use super::stock::Transport;
use crate::core::{
    Error, Guarded, Kind, Notes, Result, Tally, Training, UserLoss, Watcher, load_file,
};
use crate::settings::Settings;

pub(super) fn train_on_user_loss(
    settings: &Settings,
    loss: UserLoss<Transport>,
    watcher: Watcher,
    notes: &mut Notes,
) -> Result<Flux> {
    let tally = &mut Tally::new(settings.max_iterations(), settings.deadline(), watcher);
    let start = starting_rule(settings, notes)?;
    // A classical limiter whose weights have changed is a learned one, which falls back to order 5 under diffusion.
    let module = |weights: &Tensor| {
        start.with_values(&weights.to_vec1()?).unwrap_or_else(|_| start.clone()).stock(weights)
    };
    let best = start.tuned(&Guarded::new(loss, start.values().len(), &module)?, tally)?;
    let record = vec![("init", json!(settings.init.as_ref().map(|_| "model")))];
    let flux = Flux {
        rule: start.with_values(&best.weights)?,
        training: Some(Training::on_user_loss(&best, tally, record)),
    };
    match best.failure {
        Some(reason) => Err(Error::of_loss_after(reason, flux.encode().ok())),
        None => Ok(flux),
    }
}

fn starting_rule(settings: &Settings, notes: &mut Notes) -> Result<Rule> {
    let kind = RuleKind::asked(settings);
    let Some(init) = &settings.init else { return kind.pretrained(settings) };
    let Some(path) = settings.init_file() else {
        return Err(Error::invalid(
            "init",
            init.display(),
            "is not a model file, and a flux can start only from one; `new` makes a classical flux",
        ));
    };
    let (stored, asked) = (Kind::of_file(path)?, Kind::from(kind));
    if stored != asked {
        return Err(Error::invalid(
            "init",
            format!("is of the kind {stored},"),
            format!("and this training is of a {asked} flux"),
        ));
    }
    let rule = load_file(path, notes, Flux::decode)?.rule;
    let is_other_size = |name: &str| match name {
        "width" => settings.width != Some(rule.width()),
        "units" => settings.units != rule.matrices().last().map(|it| it.1[0]),
        _ => false,
    };
    match settings.given().find(|key| is_other_size(key.name)) {
        Some(key) => Err(key.refusal("it differs from that of the model in `init`; leave it out")),
        None => Ok(rule),
    }
}
