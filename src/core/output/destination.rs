//! What a path that is to be written leads to.

use std::fs::{File, OpenOptions};
use std::io;
use std::path::{Path, PathBuf};

/// The name of standard output, on any system.
pub(crate) const STDOUT: &str = "/dev/stdout";

/// As many links in a row as Linux follows.
const MOST_LINKS: usize = 40;

#[derive(PartialEq)]
pub(super) enum Destination {
    /// A file to make or to replace. Links have been followed, so that they stay links.
    File(PathBuf),
    Stdout,
    /// A pipe, a device, or an open descriptor other than standard output. Output is appended to it.
    Stream(PathBuf),
}

impl Destination {
    pub(super) fn of(path: &Path) -> Self {
        let mut path = path.to_owned();
        for _ in 0..MOST_LINKS {
            let folder =
                folder_of(&path).canonicalize().unwrap_or_else(|_| folder_of(&path).into());
            let Some(name) = path.file_name() else { break };
            // A link from there names the file that the descriptor has open.
            let is_descriptor = folder.ends_with("fd")
                && (folder.starts_with("/proc") || folder.starts_with("/dev"));
            if path == Path::new(STDOUT) || (is_descriptor && name == "1") {
                return Self::Stdout;
            }
            path = folder.join(name);
            match path.read_link() {
                _ if is_descriptor => return Self::Stream(path),
                Ok(target) => path = folder.join(target),
                Err(_) => break,
            }
        }
        match path.metadata() {
            Ok(it) if !it.is_file() && !it.is_dir() => Self::Stream(path),
            _ => Self::File(path),
        }
    }
}

pub(super) fn open_stream(path: &Path) -> io::Result<File> {
    OpenOptions::new().append(true).open(path)
}

pub(super) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}
