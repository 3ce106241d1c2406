//! What a model can be exported as.

use std::io;
use std::io::Write;
use std::path::Path;

use super::language::Language;
use super::record::Record;
use crate::core::error::{Error, Result};
use crate::core::output::{extension, write_whole};
use crate::core::text::named_enum;

named_enum! {
    /// What a scheme can be exported as, by the extension of the file.
    pub enum Format for "format" {
        /// A table, as JSON.
        Json = "json",
        /// A table with a row for each offset.
        Csv = "csv",
        /// A table, as arrays for numpy.
        Npz = "npz",
        /// A solver in Python.
        Python = "py",
        /// A solver in C.
        C = "c",
        /// A solver in Fortran.
        Fortran = "f90",
        /// A solver for Matlab and Octave.
        Matlab = "m",
        /// An operator of Devito, for a wave scheme.
        Devito = "devito",
    }
}

impl Format {
    /// The format that is `given`, or else the one that the file's extension names.
    pub(crate) fn of(path: &Path, given: Option<Self>) -> Result<Self> {
        let reason =
            "has no known extension; use .json, .csv, .npz, .py, .c, .f90 or .m, or give `format`";
        let format = given.or(extension(path, "json").parse().ok());
        format.ok_or_else(|| Error::invalid("output", path.display(), reason))
    }

    /// Writes the source that is given, or else the record as a table.
    pub(crate) fn write(self, path: &Path, record: &Record, source: Option<String>) -> Result<()> {
        write_whole(path, |writer| {
            match source {
                Some(source) => writer.write_all(source.as_bytes()),
                None => record.write(self, writer),
            }
            .map_err(Error::writing(path))
        })
    }

    pub(crate) fn language(self) -> Option<Language> {
        match self {
            Self::Python | Self::Devito => Some(Language::PYTHON),
            Self::C => Some(Language::C),
            Self::Fortran => Some(Language::FORTRAN),
            Self::Matlab => Some(Language::MATLAB),
            Self::Json | Self::Csv | Self::Npz => None,
        }
    }
}

impl Record {
    /// Writes the record as a table. Any format but CSV and npz gives JSON.
    pub(crate) fn write(&self, format: Format, writer: &mut impl Write) -> io::Result<()> {
        match format {
            Format::Csv => self.write_csv(writer),
            Format::Npz => self.write_npz(writer),
            Format::Json
            | Format::Python
            | Format::C
            | Format::Fortran
            | Format::Matlab
            | Format::Devito => self.write_json(writer),
        }
    }
}

named_enum! {
    /// The kinds of file that the case of a gradient check can be dumped to.
    pub(crate) enum CaseFormat for "dump" {
        Npz = "npz",
        Json = "json",
    }
}

impl CaseFormat {
    pub(crate) fn of(path: &Path) -> Result<Self> {
        let refusal = |_| Error::invalid("dump", path.display(), "must end in .npz or .json");
        extension(path, "json").parse().map_err(refusal)
    }

    pub(crate) fn write(self, record: &Record, path: &Path) -> Result<()> {
        let format = if self == Self::Npz { Format::Npz } else { Format::Json };
        format.write(path, record, None)
    }
}
