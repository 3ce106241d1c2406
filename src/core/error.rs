//! What can go wrong, with the value, the reason and the way out.

use std::fmt::Display;
use std::path::{Path, PathBuf};

use super::text::{Count, Short};

/// The result of anything in this crate that can fail.
pub type Result<T> = std::result::Result<T, Error>;

/// Why a request failed.
///
/// A message names other [settings](crate::Settings) in backticks, as in ``use `coarsen = 4` ``.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A setting has a value that cannot be used.
    #[error("{} {reason}", setting.replace('-', "_"))]
    #[non_exhaustive]
    Invalid {
        /// The setting or argument, spelled as a flag is without the leading dashes.
        setting: &'static str,
        /// The rest of the sentence: the setting's value, what is wrong with it, and what to use instead.
        reason: String,
    },
    /// Settings that are each fine ask for too much together.
    #[error("{quantity} comes to {}, above the limit of {}; {remedy}", Count(*value), Short(*limit))]
    #[non_exhaustive]
    TooLarge {
        /// What was counted.
        quantity: &'static str,
        /// The count that the settings came to.
        value: f64,
        /// The most that is allowed.
        limit: f64,
        /// What to lower.
        remedy: &'static str,
    },
    /// The operating system refused to read or write a file.
    #[error("cannot {action} {}: {source}", path.display())]
    #[non_exhaustive]
    Io {
        /// `read` or `write`.
        action: &'static str,
        /// The file.
        path: PathBuf,
        /// The system's reason.
        source: std::io::Error,
    },
    /// A file, or an array in memory, does not hold what it should.
    #[error("{}: {reason}", path.display())]
    #[non_exhaustive]
    File {
        /// The file.
        path: PathBuf,
        /// What is wrong with the file.
        reason: String,
    },
    /// A line of a study's grid asks for something impossible.
    #[error("{}, line {line}: {reason}", path.display())]
    #[non_exhaustive]
    Study {
        /// The file.
        path: PathBuf,
        /// The line, counted from 1.
        line: usize,
        /// What is wrong with the line.
        reason: String,
    },
    /// No scheme was found that meets the request. One may still exist.
    #[error("{reason}")]
    #[non_exhaustive]
    NoScheme {
        /// What was sought, and what to relax.
        reason: String,
    },
    /// A loss of the user's own failed, or gave an answer that cannot be used.
    #[error("the loss {reason}")]
    #[non_exhaustive]
    Loss {
        /// The rest of the sentence.
        reason: String,
        /// What [`best_model`](Self::best_model) gives.
        best: StoredModel,
    },
    /// The call was cancelled before it had a result.
    #[error("the call was cancelled before it had a result")]
    Cancelled,
    /// A tensor operation failed.
    #[error(transparent)]
    Candle(#[from] candle_core::Error),
}

/// The bytes of a model file, if there is one.
pub struct StoredModel(pub(crate) Option<Vec<u8>>);

impl std::fmt::Debug for StoredModel {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(if self.0.is_some() { "Some(..)" } else { "None" })
    }
}

impl Error {
    pub(crate) fn of_loss(reason: impl Into<String>) -> Self {
        Self::of_loss_after(reason.into(), None)
    }

    /// The failure of a loss, with the file of the best model so far.
    pub(crate) fn of_loss_after(reason: String, best: Option<Vec<u8>>) -> Self {
        Self::Loss { reason, best: StoredModel(best) }
    }

    pub(crate) fn invalid(
        setting: &'static str,
        value: impl Display,
        reason: impl Display,
    ) -> Self {
        Self::Invalid { setting, reason: format!("{value} {reason}") }
    }

    pub(crate) fn file(path: &Path, reason: impl Display) -> Self {
        Self::File { path: path.to_owned(), reason: reason.to_string() }
    }

    pub(crate) fn reading(path: &Path) -> impl Fn(std::io::Error) -> Self {
        move |source| Self::Io { action: "read", path: path.to_owned(), source }
    }

    pub(crate) fn writing(path: &Path) -> impl Fn(std::io::Error) -> Self {
        move |source| Self::Io { action: "write", path: path.to_owned(), source }
    }
}

pub(crate) fn finite(setting: &'static str, value: f64) -> Result<f64> {
    if value.is_finite() {
        Ok(value)
    } else {
        Err(Error::invalid(setting, value, "is not a finite number"))
    }
}

pub(crate) fn positive(setting: &'static str, value: f64) -> Result<f64> {
    if finite(setting, value)? > 0.0 {
        Ok(value)
    } else {
        Err(Error::invalid(setting, Short(value), "is not positive; use a number above 0"))
    }
}

pub(crate) fn within(
    setting: &'static str,
    value: usize,
    least: usize,
    most: usize,
) -> Result<usize> {
    if (least..=most).contains(&value) {
        Ok(value)
    } else {
        Err(Error::invalid(setting, value, format!("is outside the limits; use {least} to {most}")))
    }
}
