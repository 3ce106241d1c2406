//! The files that a command names.

use std::path::{Path, PathBuf};

use crate::error::{Error, Result};
use crate::output::{check_writable, target};
use crate::plot::ImageFormat;

/// Checks, before any work, that each output can be written and is neither an input nor another output.
pub(super) fn check_outputs(
    outputs: &[(&'static str, Option<&Path>)],
    inputs: &[Option<&Path>],
) -> Result<()> {
    let mut taken: Vec<PathBuf> = inputs.iter().flatten().map(|path| target(path)).collect();
    for (flag, path) in outputs.iter().filter_map(|&(flag, path)| Some((flag, path?))) {
        if taken.contains(&target(path)) {
            return Err(Error::invalid(
                flag,
                path.display(),
                "is another of this command's files; choose a different name",
            ));
        }
        check_writable(path)?;
        taken.push(target(path));
    }
    Ok(())
}

/// The extension of a file's name, in lower case.
pub(super) fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

pub(super) fn image_format(flag: &'static str, path: &Path) -> Result<ImageFormat> {
    extension(path)
        .parse()
        .map_err(|_| Error::invalid(flag, path.display(), "must end in .svg or .png"))
}
