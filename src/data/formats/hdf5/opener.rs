//! Opens an HDF5 file and those that it links to, with our limits and filters.

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};

use hdf5_reader::error::{Error, Result};
use hdf5_reader::{ExternalLinkResolver, FilterRegistry, Hdf5File, OpenOptions};

use super::broken;
use crate::data::formats::{MOST_BYTES, damaged};

/// The number of h5py's own filter.
const LZF: u16 = 32000;

pub(super) struct Opener {
    path: PathBuf,
    most_chunk: usize,
    /// Each linked file, if it opened, by the name that its link gives it.
    linked: Mutex<BTreeMap<String, Option<Hdf5File>>>,
}

impl Opener {
    pub(super) fn new(path: &Path) -> Arc<Self> {
        Self::with_limit(path, MOST_BYTES as usize)
    }

    fn with_limit(path: &Path, most_chunk: usize) -> Arc<Self> {
        Arc::new(Self { path: path.into(), most_chunk, linked: Mutex::default() })
    }

    pub(super) fn open(self: &Arc<Self>) -> io::Result<Hdf5File> {
        self.open_at(&self.path)
    }

    fn open_at(self: &Arc<Self>, path: &Path) -> io::Result<Hdf5File> {
        let mut filters = FilterRegistry::new();
        filters
            .register(LZF, Box::new(|filter, packed, _| unpack_lzf(&filter.client_data, packed)));
        let options = OpenOptions::default()
            .with_filter_registry(filters)
            .with_external_link_resolver(Arc::new(Links(Arc::downgrade(self))))
            .with_chunk_cache_bytes(0)
            .with_max_chunk_bytes(self.most_chunk)
            .with_max_read_bytes(MOST_BYTES as usize);
        let file = Hdf5File::open_with_options(path, options).map_err(broken)?;
        let (needed, length) = (file.superblock().eof_address, path.metadata()?.len());
        if needed > length {
            return Err(damaged("HDF5", format!("it has {length} of its {needed} bytes")));
        }
        Ok(file)
    }

    /// How many of a dataset's chunks were written. The crate unpacks each chunk that it lists unless the chunk is
    /// too large, so the limit here is 0.
    pub(super) fn written_chunks(&self, name: &str) -> io::Result<usize> {
        let opener = Self::with_limit(&self.path, 0);
        let chunks = opener.open()?.dataset(name).and_then(|dataset| dataset.iter_chunks());
        Ok(chunks.map_err(broken)?.count())
    }

    /// The size of all the files together.
    pub(super) fn length(&self) -> io::Result<u64> {
        let linked: u64 = self.linked().values().flatten().map(|file| file.storage().len()).sum();
        Ok(self.path.metadata()?.len() + linked)
    }

    pub(super) fn has_links(&self) -> bool {
        !self.linked().is_empty()
    }

    pub(super) fn broken_links(&self) -> Vec<String> {
        let linked = self.linked();
        linked.iter().filter(|(_, file)| file.is_none()).map(|(name, _)| name.clone()).collect()
    }

    fn linked(&self) -> MutexGuard<'_, BTreeMap<String, Option<Hdf5File>>> {
        self.linked.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// The opener owns the linked files, so they must not own it.
struct Links(Weak<Opener>);

impl ExternalLinkResolver for Links {
    fn resolve_external_link(&self, name: &str) -> Result<Option<Hdf5File>> {
        let Some(opener) = self.0.upgrade() else { return Ok(None) };
        let path = opener.path.with_file_name(name);
        let open = || path.is_file().then(|| opener.open_at(&path).ok()).flatten();
        Ok(opener.linked().entry(name.into()).or_insert_with(open).clone())
    }
}

/// The filter's third setting is the size of a chunk, and a checksum may add to that.
fn unpack_lzf(settings: &[u32], packed: &[u8]) -> Result<Vec<u8>> {
    let size = settings.get(2).map_or(MOST_BYTES, |&size| u64::from(size).min(MOST_BYTES));
    let mut bytes = vec![0; size as usize + 4];
    let length = lzf_rust::decompress(packed, &mut bytes)
        .map_err(|reason| Error::InvalidData(format!("LZF: {reason}")))?;
    bytes.truncate(length);
    Ok(bytes)
}
