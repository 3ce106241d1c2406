//! What is known of a setting besides its value.

use std::ffi::OsStr;

use super::declared::Settings;
use super::value::{Form, Slot};
use crate::core::error::Error;
use crate::core::model::{Kind, Method};
use crate::core::text::named_enum;

named_enum! {
    /// What takes settings, by the name of its command.
    pub(crate) enum Call for "call" {
        Train = "train",
        New = "new",
        Inspect = "inspect",
        Simulate = "simulate",
        Compare = "compare",
        Gradcheck = "gradcheck",
        Export = "export",
        Plot = "plot",
    }
}

/// Settings that go together.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Section {
    /// Those that say for themselves which call they are of.
    Other,
    Training,
    Weights,
    Scheme,
    Cases,
    /// How a file or an array is read.
    File,
    /// What only a flux is run on.
    Flow,
}

impl Section {
    fn calls(self) -> &'static [Call] {
        use Call::*;
        match self {
            Self::Other | Self::Flow => &[],
            Self::Training => &[Train],
            Self::Weights => &[New, Gradcheck],
            Self::Scheme => &[Train, New, Gradcheck],
            Self::Cases => &[Train, Gradcheck],
            Self::File => &[Train, Gradcheck, Simulate, Compare],
        }
    }
}

/// One field of [`Settings`].
pub(crate) struct Key {
    pub name: &'static str,
    /// The name with hyphens, as an [`Error::Invalid`] has it.
    pub hyphenated: String,
    pub alias: Option<&'static str>,
    pub section: Section,
    pub form: Form,
    #[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "the bare library shows no help"))]
    pub help: &'static str,
    pub usage: Usage,
    pub(super) slot: fn(&Settings) -> &dyn Slot,
    pub(super) slot_mut: fn(&mut Settings) -> &mut dyn Slot,
}

/// The part of a declaration that follows its `=`.
#[derive(Default)]
pub(crate) struct Usage {
    /// What stands for the value in help.
    #[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "the bare library shows no help"))]
    pub placeholder: &'static str,
    pub short: Option<char>,
    /// Calls that take it besides those of its section, each with any help of its own.
    pub calls: Vec<(Call, Option<&'static str>)>,
    /// The calls that take it for a flux, and what it then means if that is another thing.
    pub flux_calls: &'static [Call],
    #[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "the bare library shows no help"))]
    pub flux_help: Option<&'static str>,
    /// The one kind of flux that uses it.
    pub(super) flux_kind: Option<Kind>,
    /// The one method of training that uses it.
    pub method: Option<Method>,
    pub(super) excludes: &'static [&'static str],
    pub(super) positive: bool,
}

pub(super) fn key(placeholder: &'static str) -> Usage {
    Usage { placeholder, ..Usage::default() }
}

impl Usage {
    pub(super) fn short(mut self, letter: char) -> Self {
        self.short = Some(letter);
        self
    }

    pub(super) fn of(mut self, call: Call) -> Self {
        self.calls.push((call, None));
        self
    }

    pub(super) fn also(mut self, call: Call, help: &'static str) -> Self {
        self.calls.push((call, Some(help)));
        self
    }

    pub(super) fn flux(self, flux_calls: &'static [Call]) -> Self {
        Self { flux_calls, ..self }
    }

    pub(super) fn if_flux_is(self, kind: Kind) -> Self {
        Self { flux_kind: Some(kind), ..self }
    }

    pub(super) fn meaning(self, help: &'static str) -> Self {
        Self { flux_help: Some(help), ..self }
    }

    pub(super) fn only(self, method: Method) -> Self {
        Self { method: Some(method), ..self }
    }

    pub(super) fn excludes(self, excludes: &'static [&'static str]) -> Self {
        Self { excludes, ..self }
    }

    pub(super) fn positive(self) -> Self {
        Self { positive: true, ..self }
    }
}

/// Declares the struct of settings, and `KEYS`, which describes its fields in their order.
macro_rules! settings {
    (
        $(#[$meta:meta])* $settings:ident;
        $($section:ident {
            $($(#[doc = $doc:literal])+ $(#[serde($($serde:tt)+)])? $name:ident $(or $alias:literal)?: $kind:ty = $usage:expr;)+
        })+
    ) => {
        $(#[$meta])*
        #[derive(Clone, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
        #[serde(default, deny_unknown_fields)]
        #[non_exhaustive]
        pub struct $settings {
            $($(
                $(#[doc = $doc])+
                $(#[serde(alias = $alias)])?
                $(#[serde($($serde)+)])?
                #[serde(skip_serializing_if = "Option::is_none")]
                pub $name: Option<$kind>,
            )+)+
        }

        pub(super) static KEYS: std::sync::LazyLock<Vec<Key>> = std::sync::LazyLock::new(|| {
            vec![$($(Key {
                name: stringify!($name),
                hyphenated: stringify!($name).replace('_', "-"),
                alias: None$(.or(Some($alias)))?,
                section: Section::$section,
                form: <$kind as Value>::FORM,
                help: concat!($($doc),+).trim_start(),
                usage: $usage,
                slot: |settings| &settings.$name,
                slot_mut: |settings| &mut settings.$name,
            }),+),+]
        });
    };
}
pub(super) use settings;

impl Key {
    /// Whether a call takes it for any kind of model.
    pub(crate) fn is_taken_by(&self, call: Call) -> bool {
        self.serves_stencils_in(call) || self.usage.flux_calls.contains(&call)
    }

    pub(crate) fn serves_stencils_in(&self, call: Call) -> bool {
        self.section.calls().contains(&call) || self.usage.calls.iter().any(|it| it.0 == call)
    }

    /// What it means in a call.
    #[cfg(feature = "cli")]
    pub(crate) fn help_in(&self, call: Call) -> String {
        let borrowed = self.usage.calls.iter().find(|it| it.0 == call);
        let own = borrowed.and_then(|it| it.1).unwrap_or(self.help);
        match self.usage.flux_help.filter(|_| self.usage.flux_calls.contains(&call)) {
            Some(help) if self.serves_stencils_in(call) => format!("{own}. For a flux: {help}"),
            Some(help) => help[..1].to_uppercase() + &help[1..],
            None => own.into(),
        }
    }

    /// Sets it to arrays in memory, or says why not.
    #[cfg(feature = "cli")]
    pub(crate) fn set_data(
        &self,
        settings: &mut Settings,
        data: crate::data::Data,
    ) -> Result<(), String> {
        (self.slot_mut)(settings).set_data(data)
    }

    /// Sets it from text, as a flag or a grid spells it, or says what is wrong with that.
    pub(crate) fn set(&self, settings: &mut Settings, text: &OsStr) -> Result<(), String> {
        (self.slot_mut)(settings).set(text)
    }

    pub(crate) fn clear(&self, settings: &mut Settings) {
        (self.slot_mut)(settings).clear();
    }

    pub(crate) fn json(&self, settings: &Settings) -> serde_json::Value {
        (self.slot)(settings).json()
    }

    /// The file that it names, if it does.
    pub(crate) fn path<'a>(&self, settings: &'a Settings) -> Option<&'a std::path::Path> {
        (self.slot)(settings).path()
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
                    || !key.usage.flux_calls.is_empty(),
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
