//! Finds a value of a grid that no experiment could use, and the line that it is on.

use tracing::subscriber::{NoSubscriber, with_default};

use super::design::{Design, Factor};
use super::grid_file::Entries;
use crate::core::{Error, Kind, Notes, Result};
use crate::flux::rule::RuleKind;
use crate::settings::{Call, Key, Settings};
use crate::stencil::settings::Defaults;
use crate::stencil::train::Task;
use crate::stencil::training::check_task;

/// A value passes if it works beside the others' first values, their last, any one other value, or
/// the defaults. A combination that fails all the same becomes a row that says so.
pub(super) fn check_values(design: &Design, entries: &Entries) -> Result<()> {
    let (factors, mut some_row_works) = (design.factors(), false);
    let kind = design.find("kind").map(|factor| (factor, 0));
    for (varied, Factor { key, values }) in factors.iter().enumerate() {
        // Every seed works, and there may be very many.
        for level in 0..if key == "seed" { 1 } else { values.len() } {
            let beside = |row: usize| {
                let levels = (0..factors.len()).map(|factor| (factor, design.level(row, factor)));
                design.combine(levels.chain([(varied, level)]))
            };
            let Err(error) = check(&beside(0)) else {
                some_row_works = true;
                continue;
            };
            let others = (0..factors.len()).filter(|&factor| factors[factor].key != "seed");
            let rows = others.flat_map(|factor| {
                (1..factors[factor].values.len()).map(move |level| level * design.stride(factor))
            });
            if [design.rows() - 1].into_iter().chain(rows).any(|row| check(&beside(row)).is_ok()) {
                some_row_works = true;
            } else if culprit(&error, &beside(0)).is_some_and(|culprit| culprit.name == key)
                && check(&design.combine(kind.into_iter().chain([(varied, level)]))).is_err()
            {
                return Err(at_line(error, &beside(0), entries));
            }
        }
    }
    match check(&design.settings(0)) {
        Err(error) if !some_row_works => Err(at_line(error, &design.settings(0), entries)),
        _ => Ok(()),
    }
}

fn check(settings: &Settings) -> Result<()> {
    let notes = &mut Notes::default();
    settings.check(Call::Train, settings.kind())?;
    with_default(NoSubscriber::new(), || match settings.kind() {
        Kind::Stencil => check_task(&Task::of(settings, Defaults::CURRENT, None, notes)?, notes),
        Kind::Transport | Kind::Monotone => RuleKind::asked(settings).check_training(settings),
        Kind::Wave => settings.wave_to_train(settings.wave_band(notes)?).map(drop),
    })
}

/// The setting that an error names, or that names the error's file.
fn culprit(error: &Error, settings: &Settings) -> Option<&'static Key> {
    Key::all().find(|key| match error {
        Error::Invalid { setting, .. } => key.hyphenated == *setting,
        Error::Io { path, .. } | Error::File { path, .. } => {
            key.paths(settings).contains(&path.as_path())
        }
        _ => false,
    })
}

/// The error at the line of its culprit. If the grid leaves that at its default, it is the first
/// line without which the error would not arise.
fn at_line(error: Error, settings: &Settings, entries: &Entries) -> Error {
    let Some(culprit) = culprit(&error, settings) else { return error };
    let arises_without = |key: &Key| {
        let mut rest = settings.clone();
        key.clear(&mut rest);
        check(&rest).is_err_and(|other| other.to_string() == error.to_string())
    };
    let place = match entries.get(culprit.name) {
        Some(entry) => entry.place.as_ref(),
        None => {
            let causes = settings.given().filter(|key| !arises_without(key));
            causes.filter_map(|key| entries.get(key.name)?.place.as_ref()).min()
        }
    };
    place.map(|place| place.error(&error)).unwrap_or(error)
}
