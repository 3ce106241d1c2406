//! What is known of a setting besides its value.

use super::value::{Form, Slot};
use crate::core::{Kind, Method, named_enum};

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
    /// The settings that name their own calls.
    Other,
    Training,
    Weights,
    Scheme,
    Cases,
    /// How a file or an array is read.
    File,
    /// What only a flux is run on.
    Flow,
    /// What only a wave scheme is made for or run on.
    Wave,
}

impl Section {
    pub(crate) fn calls(self) -> &'static [Call] {
        use Call::*;
        match self {
            Self::Other | Self::Flow | Self::Wave => &[],
            Self::Training => &[Train],
            Self::Weights => &[New, Gradcheck],
            Self::Scheme => &[Train, New, Gradcheck],
            Self::Cases => &[Train, Gradcheck],
            Self::File => &[Train, Gradcheck, Simulate, Compare],
        }
    }
}

/// One field of the struct `S`.
pub(crate) struct Declaration<S> {
    pub name: &'static str,
    /// The name with hyphens, as an [`Error::Invalid`](crate::Error::Invalid) has it.
    pub hyphenated: String,
    pub alias: Option<&'static str>,
    pub section: Section,
    pub form: Form,
    #[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "the bare library shows no help"))]
    pub help: &'static str,
    pub usage: Usage,
    pub(super) slot: fn(&S) -> &dyn Slot,
    pub(super) slot_mut: fn(&mut S) -> &mut dyn Slot,
}

/// The part of a declaration that follows its `=`.
#[derive(Default)]
pub(crate) struct Usage {
    /// What stands for the value in help.
    #[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "the bare library shows no help"))]
    pub placeholder: &'static str,
    pub short: Option<char>,
    /// Calls that take the setting besides those of its section, each with any help of its own.
    pub calls: Vec<(Call, Option<&'static str>)>,
    /// The calls that take the setting for a flux, and what it then means if that is another thing.
    pub flux_calls: &'static [Call],
    #[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "the bare library shows no help"))]
    pub flux_help: Option<&'static str>,
    /// The calls that take the setting for a wave scheme, and what it then means.
    pub wave_calls: &'static [Call],
    #[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "the bare library shows no help"))]
    pub wave_help: Option<&'static str>,
    /// Whether the setting names a file that is written.
    pub is_output: bool,
    /// The one kind of flux that uses the setting.
    pub(super) flux_kind: Option<Kind>,
    /// The one method of training that uses the setting.
    pub method: Option<Method>,
    pub(super) excludes: &'static [&'static str],
    pub(super) positive: bool,
    /// Whether a flag may be given several times, and its values then add up.
    #[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "the bare library has no flags"))]
    pub is_repeatable: bool,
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

    pub(super) fn wave(self, wave_calls: &'static [Call]) -> Self {
        Self { wave_calls, ..self }
    }

    pub(super) fn wave_as(self, wave_calls: &'static [Call], help: &'static str) -> Self {
        Self { wave_calls, wave_help: Some(help), ..self }
    }

    pub(super) fn output(self) -> Self {
        Self { is_output: true, ..self }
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

    pub(super) fn repeatable(self) -> Self {
        Self { is_repeatable: true, ..self }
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

        pub(super) static KEYS: std::sync::LazyLock<Vec<Declaration<$settings>>> = std::sync::LazyLock::new(|| {
            vec![$($(Declaration {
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
