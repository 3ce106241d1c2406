//! Files that are written whole or not at all, and streams that are only appended to.

mod destination;
mod temporary;

#[cfg(feature = "cli")]
pub(crate) use destination::STDOUT;
#[cfg(all(unix, feature = "cli"))]
pub(crate) use temporary::discard_outputs;

use std::fs::File;
use std::io;
use std::io::{BufWriter, Read, Write};
use std::path::Path;

use super::error::{Error, Result};
use destination::{Destination, open_stream};
use temporary::Temporary;

/// Writes `path` through a temporary file beside it, which takes its place only on success. A stream
/// is written directly.
pub(crate) fn write_whole<T>(
    path: &Path,
    fill: impl FnOnce(&mut BufWriter<&mut dyn Write>) -> Result<T>,
) -> Result<T> {
    let failed = Error::writing(path);
    let write_to = |sink: &mut dyn Write| {
        let mut writer = BufWriter::with_capacity(1 << 16, sink);
        let outcome = fill(&mut writer)?;
        writer.flush().map(|()| outcome).map_err(&failed)
    };
    match destination(path)? {
        Destination::Stdout => write_to(&mut io::stdout().lock()),
        Destination::Stream(stream) => write_to(&mut open_stream(&stream).map_err(&failed)?),
        Destination::File(target) => {
            let temporary = Temporary::beside(&target).map_err(&failed)?;
            let outcome = write_to(&mut temporary.file())?;
            temporary.finish(true).map(|()| outcome).map_err(&failed)
        }
    }
}

pub(crate) fn write_bytes(path: &Path, bytes: &[u8]) -> Result<()> {
    write_whole(path, |writer| writer.write_all(bytes).map_err(Error::writing(path)))
}

/// Writes `path` unless it exists. Of several processes that race, exactly one writes it.
pub(crate) fn write_if_absent(path: &Path, bytes: &[u8]) -> Result<()> {
    let write = || {
        let temporary = Temporary::beside(path)?;
        temporary.file().write_all(bytes)?;
        temporary.finish(false)
    };
    match (!path.exists()).then(write) {
        Some(Err(reason)) if !path.exists() => Err(Error::writing(path)(reason)),
        _ => Ok(()),
    }
}

/// Checks, before any work, that each output can be written and is neither an input nor another output.
pub(crate) fn check_outputs(
    outputs: &[(&'static str, Option<&Path>)],
    inputs: impl IntoIterator<Item = impl AsRef<Path>>,
) -> Result<()> {
    let mut taken: Vec<_> = inputs.into_iter().map(|path| Destination::of(path.as_ref())).collect();
    for (name, path) in outputs.iter().filter_map(|&(name, path)| Some((name, path?))) {
        let destination = destination(path)?;
        if taken.contains(&destination) && destination != Destination::of("/dev/null".as_ref()) {
            return Err(Error::invalid(
                name,
                path.display(),
                "is another of this command's files; choose a different name",
            ));
        }
        if is_hdf5(&destination) && taken.iter().any(is_hdf5) {
            let reason = "is an HDF5 file, which the data may link to; choose a different name";
            return Err(Error::invalid(name, path.display(), reason));
        }
        if let Destination::File(target) = &destination {
            Temporary::beside(target).map_err(Error::writing(path))?;
        }
        taken.push(destination);
    }
    Ok(())
}

/// A name that no file has, like `path` but with `word` before its extension. A stream keeps its own.
#[cfg(feature = "cli")]
pub(crate) fn beside(path: &Path, word: &str) -> std::path::PathBuf {
    let ending = path.extension().map(|it| format!(".{}", it.display())).unwrap_or_default();
    let numbers = (1..).map(|k| if k == 1 { String::new() } else { format!("-{k}") });
    let mut names = numbers.map(|number| path.with_extension(format!("{word}{number}{ending}")));
    if !matches!(Destination::of(path), Destination::File(_)) {
        return path.into();
    }
    names.find(|name| name.symlink_metadata().is_err()).unwrap_or(path.into())
}

fn is_hdf5(destination: &Destination) -> bool {
    let (Destination::File(path), mut start) = (destination, [0; 4]) else { return false };
    File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
        && start == *b"\x89HDF"
}

/// Whether writing `path` writes to standard output.
#[cfg(feature = "cli")]
pub(crate) fn is_stdout(path: &Path) -> bool {
    Destination::of(path) == Destination::Stdout
}

/// The extension of a file's name, in lower case. A stream without one gets `plain`, the caller's text format.
pub(crate) fn extension(path: &Path, plain: &str) -> String {
    match path.extension() {
        None if !matches!(Destination::of(path), Destination::File(_)) => plain.into(),
        extension => extension.unwrap_or_default().to_string_lossy().to_lowercase(),
    }
}

fn destination(path: &Path) -> Result<Destination> {
    if path.to_string_lossy().ends_with(std::path::is_separator) {
        let reason = io::Error::other("it is not an ordinary file; give a file name");
        return Err(Error::writing(path)(reason));
    }
    Ok(Destination::of(path))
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
