//! Reading and setting any one setting, by its declaration.

use std::ffi::OsStr;

use super::declaration::{Call, Declaration};
use super::declared::{KEYS, Settings};
use crate::core::Error;

/// One field of [`Settings`].
pub(crate) type Key = Declaration<Settings>;

impl Key {
    pub(crate) fn all() -> impl Iterator<Item = &'static Self> {
        KEYS.iter()
    }

    /// The setting of this name or alias.
    pub(crate) fn find(name: &str) -> Option<&'static Self> {
        Self::all().find(|key| key.name == name || key.alias == Some(name))
    }

    /// Whether a call takes the setting for any kind of model.
    pub(crate) fn is_taken_by(&self, call: Call) -> bool {
        self.serves_stencils_in(call)
            || self.usage.flux_calls.contains(&call)
            || self.usage.wave_calls.contains(&call)
    }

    pub(crate) fn serves_stencils_in(&self, call: Call) -> bool {
        self.section.calls().contains(&call) || self.usage.calls.iter().any(|it| it.0 == call)
    }

    /// What the setting means in a call.
    #[cfg(feature = "cli")]
    pub(crate) fn help_in(&self, call: Call) -> String {
        let borrowed = self.usage.calls.iter().find(|it| it.0 == call);
        let own = borrowed.and_then(|it| it.1).unwrap_or(self.help);
        let usage = &self.usage;
        let others = [
            ("a flux", usage.flux_calls, usage.flux_help),
            ("waves", usage.wave_calls, usage.wave_help),
        ];
        let mut help = self.serves_stencils_in(call).then(|| own.to_owned());
        for (family, _, meaning) in others.into_iter().filter(|it| it.1.contains(&call)) {
            help = Some(match (help, meaning) {
                (Some(help), Some(meaning)) => format!("{help}. For {family}: {meaning}"),
                (None, Some(meaning)) => meaning[..1].to_uppercase() + &meaning[1..],
                (help, None) => help.unwrap_or(own.into()),
            });
        }
        help.unwrap_or(own.into())
    }

    /// Sets the setting to arrays in memory, or says why not.
    #[cfg(feature = "cli")]
    pub(super) fn set_data(
        &self,
        settings: &mut Settings,
        data: crate::data::Data,
    ) -> Result<(), String> {
        (self.slot_mut)(settings).set_data(data)
    }

    /// Sets the setting from text, as a flag or a grid spells it, or says what is wrong with the text.
    pub(crate) fn set(&self, settings: &mut Settings, text: &OsStr) -> Result<(), String> {
        (self.slot_mut)(settings).set(text)
    }

    /// Sets the setting from text. A repeatable setting keeps its earlier values beside the new one.
    #[cfg(feature = "cli")]
    pub(crate) fn add(&self, settings: &mut Settings, text: &OsStr) -> Result<(), String> {
        (self.slot_mut)(settings).add(text)
    }

    pub(crate) fn clear(&self, settings: &mut Settings) {
        (self.slot_mut)(settings).clear();
    }

    pub(crate) fn json(&self, settings: &Settings) -> serde_json::Value {
        (self.slot)(settings).json()
    }

    /// The files that the setting names.
    pub(crate) fn paths<'a>(&self, settings: &'a Settings) -> Vec<&'a std::path::Path> {
        (self.slot)(settings).paths()
    }

    /// The error for a setting that should not have been given.
    pub(crate) fn refusal(&'static self, but: impl std::fmt::Display) -> Error {
        Error::invalid(&self.hyphenated, "is given,", format!("but {but}"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_setting_is_taken_by_some_call_and_excludes_only_settings() {
        for key in Key::all() {
            assert!(
                !key.section.calls().is_empty()
                    || !key.usage.calls.is_empty()
                    || !key.usage.flux_calls.is_empty()
                    || !key.usage.wave_calls.is_empty(),
                "{}",
                key.name
            );
            assert!(
                key.usage.excludes.iter().all(|name| Key::find(name).is_some()),
                "{}",
                key.name
            );
        }
    }
}
