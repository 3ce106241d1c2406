//! The file that is written beside an output, and then takes its place.

use std::fs::{File, OpenOptions};
use std::io;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::NamedTempFile;

use super::destination::folder_of;

/// The temporary files that exist now, for a signal to remove.
static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn unfinished() -> MutexGuard<'static, Vec<PathBuf>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Removes every temporary file, and lets no other be made while `end` ends the process.
#[cfg(all(unix, feature = "cli"))]
pub(crate) fn discard_outputs(end: impl FnOnce()) {
    let paths = unfinished();
    paths.iter().for_each(|path| _ = std::fs::remove_file(path));
    end();
}

pub(super) struct Temporary {
    file: NamedTempFile,
    target: PathBuf,
    _entry: Registration,
}

/// A place in [`UNFINISHED`].
struct Registration(PathBuf);

impl Drop for Registration {
    fn drop(&mut self) {
        unfinished().retain(|path| *path != self.0);
    }
}

impl Temporary {
    /// A temporary file beside the file that `target` names, if that file may be written.
    pub(super) fn beside(target: &Path) -> io::Result<Self> {
        let refuse = |kind, reason: &str| Err(io::Error::new(kind, reason));
        let (folder, old) = (folder_of(target), target.metadata().ok());
        if target.is_symlink() {
            return refuse(ErrorKind::Other, "its links form a loop");
        }
        if target.file_name().is_none() || target.is_dir() {
            return refuse(ErrorKind::IsADirectory, "it is not an ordinary file; give a file name");
        }
        if !folder.is_dir() {
            let reason = format!("the folder {} does not exist; create it first", folder.display());
            return refuse(ErrorKind::NotFound, &reason);
        }
        // Renaming needs no right to the file, and root has every right, so both are asked.
        let is_denied = || {
            let opened = OpenOptions::new().append(true).open(target);
            opened.is_err_and(|it| it.kind() == ErrorKind::PermissionDenied)
        };
        if old.as_ref().is_some_and(|old| old.permissions().readonly() || is_denied()) {
            let reason = "it is read-only; choose another name, or change its permissions";
            return refuse(ErrorKind::PermissionDenied, reason);
        }
        let mut builder = tempfile::Builder::new();
        // The default would leave a new file readable by its owner alone.
        #[cfg(unix)]
        if old.is_none() {
            builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
        }
        let mut paths = unfinished();
        let file = builder.prefix(".stencilfit-").tempfile_in(folder);
        let file = file.map_err(|error| io::Error::other(error.kind().to_string()))?;
        paths.push(file.path().into());
        drop(paths);
        let temporary =
            Self { _entry: Registration(file.path().into()), file, target: target.into() };
        if let Some(old) = old {
            // Only root can keep another's file theirs, and some disks have no owners or modes.
            #[cfg(unix)]
            {
                use std::os::unix::fs::{MetadataExt, fchown};
                let keep = |owner| fchown(temporary.file(), owner, Some(old.gid()));
                _ = keep(Some(old.uid())).or_else(|_| keep(None));
            }
            _ = temporary.file().set_permissions(old.permissions());
        }
        Ok(temporary)
    }

    pub(super) fn file(&self) -> &File {
        self.file.as_file()
    }

    /// Puts the temporary file in the target's place. Without `may_replace`, that place must be free.
    pub(super) fn finish(self, may_replace: bool) -> io::Result<()> {
        self.file().sync_all()?;
        let placed = if may_replace {
            self.file.persist(&self.target)
        } else {
            self.file.persist_noclobber(&self.target)
        };
        placed.map(drop).map_err(|failure| failure.error)
    }
}
