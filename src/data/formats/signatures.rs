//! How to tell the formats whose readers are in the feature `formats`.

use std::fs::File;

use zip::ZipArchive;

/// The signature may follow a block of the user's.
pub(super) fn is_hdf5(start: &[u8]) -> bool {
    let has_signature =
        |at: usize| start.get(at..).is_some_and(|it| it.starts_with(b"\x89HDF\r\n\x1a\n"));
    [0, 512, 1024, 2048, 4096].into_iter().any(has_signature)
}

pub(super) fn is_netcdf3(start: &[u8]) -> bool {
    matches!(start, [b'C', b'D', b'F', 1 | 2 | 5, ..])
}

#[derive(Clone, Copy)]
pub(super) enum Workbook {
    Xlsx,
    Ods,
}

impl Workbook {
    pub(super) fn of(archive: &ZipArchive<File>) -> Option<Self> {
        let has = |name| archive.index_for_name(name).is_some();
        has("xl/workbook.xml").then_some(Self::Xlsx).or(has("content.xml").then_some(Self::Ods))
    }
}

#[cfg(not(feature = "formats"))]
pub(super) fn needs_feature(format: &str) -> std::io::Error {
    std::io::Error::other(format!(
        "it is {format}, which this build does not read; turn on stencilfit's feature `formats`"
    ))
}
