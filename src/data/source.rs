//! Where numbers come from: a file, or an array in memory.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{fmt, io};

use serde::{Deserialize, Serialize};

use super::formats;
use super::formats::{Contents, Tables, Variable};
use crate::core::{Error, Result, join};

/// A file or an array in memory. The two are treated alike, and give the same results.
///
/// Make one of a file from its path, with `from`. Serde has a file as its path, and an array as its
/// `shape` and `values`.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Data(Store);

#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(
    untagged,
    deny_unknown_fields,
    expecting = "expected a path, a list of paths, or an array's shape and values"
)]
enum Store {
    File(PathBuf),
    Several(Vec<Data>),
    Memory {
        shape: Vec<usize>,
        values: Arc<Vec<f64>>,
    },
    /// The title that errors call the data by, and its arrays.
    #[cfg(feature = "cli")]
    #[serde(skip)]
    Labelled(PathBuf, Vec<formats::Labelled>),
}

impl Data {
    /// An array whose last axis varies fastest. Trajectories are (x), (time, x) or (case, time, x),
    /// unless the setting `axes` says otherwise. As in a file, axes of length 1 are dropped first, so
    /// a batch of single frames needs the axes `case` and `x`. The values are checked when used.
    pub fn array(shape: &[usize], values: Vec<f64>) -> Self {
        Self(Store::Memory { shape: shape.into(), values: Arc::new(values) })
    }

    /// Files whose arrays together make one flow, such as its components, its mask and its metrics. Serde has
    /// them as a list. Only the setting `flow` takes several.
    pub fn together(files: impl IntoIterator<Item = impl Into<Self>>) -> Self {
        let all = Self(Store::Several(files.into_iter().map(Into::into).collect()));
        match all.parts()[..] {
            [only] => only.clone(),
            _ => all,
        }
    }

    /// Each file or array that the data has.
    pub(crate) fn parts(&self) -> Vec<&Self> {
        match &self.0 {
            Store::Several(parts) => parts.iter().flat_map(Self::parts).collect(),
            _ => vec![self],
        }
    }

    /// Arrays that stand for a file, which errors call by this title.
    #[cfg(feature = "cli")]
    pub(crate) fn labelled(title: &str, arrays: Vec<formats::Labelled>) -> Self {
        Self(Store::Labelled(format!("<{title}>").into(), arrays))
    }

    /// The path, if the data is a file.
    pub fn path(&self) -> Option<&Path> {
        if let Store::File(path) = &self.0 { Some(path) } else { None }
    }

    /// What an error calls the data.
    pub(crate) fn name(&self) -> &Path {
        match &self.0 {
            Store::File(path) => path,
            Store::Several(parts) => parts.first().map_or("<no file>".as_ref(), Self::name),
            Store::Memory { .. } => "<array>".as_ref(),
            #[cfg(feature = "cli")]
            Store::Labelled(title, _) => title,
        }
    }

    /// The arrays that the data holds, among them any that is `wanted` by name.
    pub(super) fn contents(&self, wanted: Option<&str>, tables: Tables) -> Result<Contents> {
        let contents = match &self.0 {
            Store::File(path) => formats::contents(
                path,
                File::open(path).map_err(Error::reading(path))?,
                wanted,
                tables,
            ),
            Store::Several(_) => {
                Err(io::Error::other("only a flow may be in several files; give one"))
            }
            Store::Memory { shape, values } => in_memory(shape, values),
            #[cfg(feature = "cli")]
            Store::Labelled(_, arrays) => formats::labelled_contents(arrays, tables),
        };
        contents.map_err(|reason| Error::file(self.name(), reason))
    }
}

fn in_memory(shape: &[usize], values: &Arc<Vec<f64>>) -> io::Result<Contents> {
    let size = shape.iter().try_fold(1, |size: usize, &length| size.checked_mul(length));
    let reason = match join(shape, ", ") {
        listed if size != Some(values.len()) => {
            format!("its {} values do not fill the shape ({listed})", values.len())
        }
        listed if values.is_empty() => format!("its shape ({listed}) is empty"),
        _ => {
            return Ok(
                vec![Variable::loaded("", shape.into(), false, (values.clone(), 0.0))].into()
            );
        }
    };
    Err(io::Error::other(reason))
}

impl From<PathBuf> for Data {
    fn from(path: PathBuf) -> Self {
        Self(Store::File(path))
    }
}

impl From<&Path> for Data {
    fn from(path: &Path) -> Self {
        path.to_owned().into()
    }
}

impl From<&str> for Data {
    fn from(path: &str) -> Self {
        PathBuf::from(path).into()
    }
}

impl fmt::Debug for Data {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Store::File(path) => write!(f, "Data({path:?})"),
            Store::Several(parts) => write!(f, "Data({parts:?})"),
            Store::Memory { shape, .. } => write!(f, "Data({shape:?})"),
            #[cfg(feature = "cli")]
            Store::Labelled(title, _) => write!(f, "Data({title:?})"),
        }
    }
}
