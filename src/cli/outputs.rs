//! The flags that name a file to write.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::ArgMatches;
use clap::builder::{PathBufValueParser, TypedValueParser};

use crate::core::{STDOUT, is_stdout};

/// A path, or `-` for standard output.
pub(super) fn output_path() -> impl TypedValueParser<Value = PathBuf> {
    PathBufValueParser::new().map(|path| if path == Path::new("-") { STDOUT.into() } else { path })
}

/// Whether a command writes a file to standard output, so that its report must go elsewhere.
pub(super) fn takes_stdout(flags: &ArgMatches) -> bool {
    let path = |flag| flags.try_get_one::<PathBuf>(flag).ok().flatten();
    ["output", "log", "dump", "deltas", "save_flow"]
        .into_iter()
        .filter_map(path)
        .any(|path| is_stdout(path))
        || flags
            .try_get_one::<OsString>("traces")
            .ok()
            .flatten()
            .is_some_and(|it| is_stdout(it.as_ref()))
}
