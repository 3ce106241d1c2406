//! Settings by name, for a caller who is given them as keywords.

use std::ffi::OsString;

use super::declaration::Call;
use super::declared::Settings;
use super::key::Key;
use super::value::Form;
use crate::core::{Error, Result};
use crate::data::{Data, Labelled};

/// A setting, as its declaration describes it.
#[derive(Clone, Copy)]
pub struct Keyword(&'static Key);

/// A value that is yet to be read.
pub enum Spelling {
    /// Text, as a flag would have it.
    Text(OsString),
    /// The items of a list or the ends of a range, each as text.
    Items(Vec<String>),
    /// Arrays in memory that stand for a file.
    Arrays(Vec<Labelled>),
}

impl Keyword {
    /// Every setting.
    pub fn all() -> impl Iterator<Item = Self> {
        Key::all().map(Self)
    }

    /// The setting's name, and any alias.
    pub fn names(self) -> impl Iterator<Item = &'static str> {
        [self.0.name].into_iter().chain(self.0.alias)
    }

    /// The name of the sort of value that the setting takes.
    pub fn form(self) -> String {
        format!("{:?}", self.0.form)
    }

    /// What the setting means in the call of this name, if that call takes it.
    pub fn help(self, call: &str) -> Option<String> {
        let call = call.parse::<Call>().ok().filter(|&call| self.0.is_taken_by(call))?;
        Some(self.0.help_in(call))
    }

    /// Reads a value for this setting into the settings.
    pub fn set(self, settings: &mut Settings, value: Spelling) -> Result<()> {
        let key = self.0;
        if settings.given().any(|given| given.name == key.name) {
            return Err(key.refusal(format!(
                "so is its alias `{}`; keep one of them",
                key.alias.unwrap_or_default()
            )));
        }
        let (shown, outcome) = match (value, separator(key.form)) {
            (Spelling::Text(text), _) => {
                (format!("'{}'", text.display()), key.set(settings, &text))
            }
            (Spelling::Items(items), _) if key.form == Form::Range && items.len() != 2 => {
                (format!("{} values", items.len()), Err("give its two ends".into()))
            }
            (Spelling::Items(items), Some(separator)) => {
                let text = items.join(separator);
                (format!("'{text}'"), key.set(settings, text.as_ref()))
            }
            (Spelling::Items(items), None) if key.usage.is_repeatable && !items.is_empty() => {
                ("a list".into(), items.iter().try_for_each(|it| key.add(settings, it.as_ref())))
            }
            (Spelling::Items(_), None) => ("a list".into(), Err("give one value".into())),
            (Spelling::Arrays(_), Some(_)) => ("a table".into(), Err("give one list".into())),
            (Spelling::Arrays(arrays), _) => {
                ("an array".into(), key.set_data(settings, Data::labelled(key.name, arrays)))
            }
        };
        outcome.map_err(|reason| {
            Error::invalid(&key.hyphenated, "cannot be", format!("{shown}: {reason}"))
        })
    }
}

fn separator(form: Form) -> Option<&'static str> {
    match form {
        Form::Range => Some(".."),
        Form::Numbers | Form::Names => Some(","),
        Form::PerAxis => Some("x"),
        _ => None,
    }
}
