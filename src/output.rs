//! Files that are written whole or not at all.

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::error::{Error, Result};

/// Writes `path` through a temporary file beside it, which takes its place only on success.
pub(crate) fn write_whole<T>(
    path: &Path,
    fill: impl FnOnce(&mut BufWriter<&std::fs::File>) -> Result<T>,
) -> Result<T> {
    let failed = Error::writing(path);
    let temporary = temporary_beside(path)?;
    let mut writer = BufWriter::new(temporary.as_file());
    let outcome = fill(&mut writer)?;
    writer.flush().map_err(&failed)?;
    drop(writer);
    temporary.as_file().sync_all().map_err(&failed)?;
    temporary.persist(target(path)).map_err(|error| failed(error.error))?;
    Ok(outcome)
}

pub(crate) fn write_bytes(path: &Path, bytes: &[u8]) -> Result<()> {
    write_whole(path, |writer| writer.write_all(bytes).map_err(Error::writing(path)))
}

/// Writes `path` unless it exists. Of several processes that race, exactly one writes it.
pub(crate) fn write_if_absent(path: &Path, bytes: &[u8]) -> Result<()> {
    if path.exists() {
        return Ok(());
    }
    let mut temporary = temporary_beside(path)?;
    temporary
        .write_all(bytes)
        .and_then(|()| temporary.as_file().sync_all())
        .map_err(Error::writing(path))?;
    match temporary.persist_noclobber(path) {
        Err(failure) if !path.exists() => Err(Error::writing(path)(failure.error)),
        _ => Ok(()),
    }
}

/// Checks, before any work, that each output can be written and is neither an input nor another output.
pub(crate) fn check_outputs(
    outputs: &[(&'static str, Option<&Path>)],
    inputs: impl IntoIterator<Item = impl AsRef<Path>>,
) -> Result<()> {
    let mut taken: Vec<PathBuf> = inputs.into_iter().map(|path| target(path.as_ref())).collect();
    for (name, path) in outputs.iter().filter_map(|&(name, path)| Some((name, path?))) {
        if taken.contains(&target(path)) {
            return Err(Error::invalid(
                name,
                path.display(),
                "is another of this command's files; choose a different name",
            ));
        }
        temporary_beside(path)?;
        taken.push(target(path));
    }
    Ok(())
}

/// The extension of a file's name, in lower case.
pub(crate) fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// The file that writing to `path` replaces: links are followed, so that they stay links.
fn target(path: &Path) -> PathBuf {
    let in_real_folder = || Some(folder_of(path).canonicalize().ok()?.join(path.file_name()?));
    path.canonicalize().ok().or_else(in_real_folder).unwrap_or_else(|| path.to_owned())
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn temporary_beside(path: &Path) -> Result<NamedTempFile> {
    let refuse = |reason: String| Err(Error::writing(path)(io::Error::other(reason)));
    let names_folder = path.to_string_lossy().ends_with(std::path::is_separator);
    if names_folder || path.file_name().is_none() || path.metadata().is_ok_and(|it| !it.is_file()) {
        return refuse("it is not an ordinary file; give a file name".into());
    }
    let target = target(path);
    let folder = folder_of(&target);
    if !folder.is_dir() {
        return refuse(format!("the folder {} does not exist; create it first", folder.display()));
    }
    let mut builder = tempfile::Builder::new();
    // The default would leave the finished file readable by its owner alone.
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    builder
        .prefix(".stencilfit-")
        .tempfile_in(folder)
        .or_else(|error| refuse(error.kind().to_string()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failed_write_keeps_the_old_file_and_leaves_no_other() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("kept");
        write_bytes(&path, b"old").unwrap();
        let outcome: Result<()> = write_whole(&path, |writer| {
            writer.write_all(b"new").unwrap();
            Err(Error::file(&path, "gave up"))
        });
        assert!(outcome.is_err());
        assert_eq!(std::fs::read(&path).unwrap(), b"old");
        assert_eq!(folder.path().read_dir().unwrap().count(), 1);
    }
}
