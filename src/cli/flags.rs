//! Settings as flags: made from their declarations, read back, and named in messages.

use std::ffi::OsString;

use clap::builder::{OsStringValueParser, TypedValueParser};
use clap::{Arg, ArgAction, ArgMatches, Command, ValueHint};

use super::help::{HEADINGS, with_help};
use crate::core::STDOUT;
use crate::settings::{Call, Form, Key, Settings};

/// Adds a flag for each setting that a call takes, unless the command has its own of that name.
pub(super) fn add_flags(command: Command, call: Call) -> Command {
    let is_own = |key: &Key| command.get_arguments().any(|arg| arg.get_id() == key.name);
    let keys = Key::all().filter(|key| key.is_taken_by(call) && !is_own(key));
    let mut flags: Vec<_> = keys.map(|key| flag(key, call)).collect();
    flags.sort_by_key(|flag| HEADINGS.iter().position(|&it| flag.get_help_heading() == Some(it)));
    command.args(flags)
}

fn flag(key: &'static Key, call: Call) -> Arg {
    let check = |text: OsString| {
        let text = if key.usage.is_output && text == "-" { STDOUT.into() } else { text };
        key.set(&mut Settings::default(), &text).map(|()| text)
    };
    let flag = Arg::new(key.name)
        .long(&key.hyphenated[..])
        .short(key.usage.short)
        .action(if key.usage.is_repeatable { ArgAction::Append } else { ArgAction::Set })
        .visible_aliases(key.alias)
        .value_name(key.usage.placeholder)
        .value_parser(OsStringValueParser::new().try_map(check));
    let flag = with_help(flag, key, call, with_flags(&key.help_in(call)));
    match key.form {
        Form::Switch => flag.num_args(0..=1).require_equals(true).default_missing_value("true"),
        Form::Path | Form::Data => flag.value_hint(ValueHint::AnyPath),
        // Clap's own test for a negative number misses `-1e-3`, `-1,0,1` and `-2..2`.
        _ => flag.allow_hyphen_values(true),
    }
}

/// The settings that the flags of [`add_flags`] were given.
pub(super) fn settings_of(matches: &ArgMatches) -> Settings {
    let mut settings = Settings::default();
    for key in Key::all() {
        for text in matches.try_get_many::<OsString>(key.name).into_iter().flatten().flatten() {
            key.add(&mut settings, text).expect("the flag's parser has read it");
        }
    }
    settings
}

/// A message of the library, with each setting that it names in backticks spelled as a flag.
pub(super) fn with_flags(message: &str) -> String {
    let (mut text, mut rest) = (String::new(), message);
    while let Some((before, opened)) = rest.split_once('`') {
        let named = opened.split_once('`').and_then(|(name, after)| Some((as_flag(name)?, after)));
        let (shown, after) = named.unwrap_or(("`".into(), opened));
        text.extend([before, &shown]);
        rest = after;
    }
    text + rest
}

/// The flag for `name` or `name = value`, if that is a setting.
fn as_flag(quoted: &str) -> Option<String> {
    let (name, value) = quoted.split_once(" = ").unwrap_or((quoted, ""));
    let Key { hyphenated, form, .. } = Key::find(name)?;
    Some(match (form, value) {
        (_, "") | (Form::Switch, "true") => format!("--{hyphenated}"),
        (Form::Switch, _) => format!("--{hyphenated}={value}"),
        _ => format!("--{hyphenated} {value}"),
    })
}

#[cfg(test)]
mod tests {
    use super::with_flags;

    #[test]
    fn settings_become_flags_and_other_backticks_stay() {
        let cases = [
            ("give `dt_factor` or `frame_dt = 0.5`", "give --dt-factor or --frame-dt 0.5"),
            ("`symmetric = true`, `repeated_end = false`", "--symmetric, --repeated-end=false"),
            ("`stencilfit new` with `w1`", "`stencilfit new` with --w1"),
            ("it`s.npy: use `coarsen = 2`", "it`s.npy: use --coarsen 2"),
        ];
        for (library, command) in cases {
            assert_eq!(with_flags(library), command);
        }
    }
}
