//! A study's folder: its grid, and journals of the runs that are done.
//!
//! Each process appends to a journal of its own, a line a run, so shards need no lock even on a
//! network file system. A kill or a full disk can tear only a journal's last line, which then does
//! not count.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use serde::de::IgnoredAny;
use serde::{Deserialize, Serialize};

use super::design::{Design, Factor};
use super::experiment::Row;
use crate::error::{Error, Result};
use crate::output::write_if_absent;

const FORMAT: u64 = 1;
const MANIFEST: &str = "study.json";
const JOURNALS: &str = "journals";

#[derive(Serialize, Deserialize)]
struct Manifest {
    format: u64,
    grid: Vec<Factor>,
    /// The checksum of each file that the grid names.
    #[serde(default)]
    inputs: BTreeMap<String, u32>,
}

fn checksums(grid: &Design) -> Result<BTreeMap<String, u32>> {
    let checksum = |name: &String| {
        let mut reader = flate2::CrcReader::new(File::open(name)?);
        std::io::copy(&mut reader, &mut std::io::sink()).map(|_| reader.crc().sum())
    };
    let files = grid.paths().filter(|name| Path::new(name).is_file());
    files
        .map(|name| Ok((name.clone(), checksum(name).map_err(Error::reading(name.as_ref()))?)))
        .collect()
}

/// Where a run's line is.
#[derive(Clone, Copy)]
struct Place {
    journal: u32,
    length: u32,
    offset: u64,
}

pub(crate) struct Folder {
    path: PathBuf,
    pub grid: Design,
    inputs: BTreeMap<String, u32>,
    journals: Vec<PathBuf>,
    places: Vec<Option<Place>>,
}

impl Folder {
    pub(super) fn holds_study(path: &Path) -> bool {
        path.join(MANIFEST).exists()
    }

    /// Starts a study of `grid`, or takes up the one that is there if it has the same grid.
    pub(crate) fn start(path: &Path, grid: &Design) -> Result<Self> {
        let taken = ["results.csv", "summary.txt", "summary.json"]
            .into_iter()
            .find(|name| path.join(name).exists());
        if let Some(name) = taken.filter(|_| !Self::holds_study(path)) {
            return Err(Error::invalid(
                "output",
                path.display(),
                format!("has a {name} that belongs to no study; choose another folder"),
            ));
        }
        fs::create_dir_all(path).map_err(Error::writing(path))?;
        let inputs = checksums(grid)?;
        let manifest = serde_json::to_string(&Manifest {
            format: FORMAT,
            grid: grid.factors().to_vec(),
            inputs: inputs.clone(),
        })
        .expect("a manifest is plain data");
        write_if_absent(&path.join(MANIFEST), format!("{manifest}\n").as_bytes())?;
        let folder = Self::open(path)?;
        let (ours, theirs) = (grid.factors(), folder.grid.factors());
        match ours
            .iter()
            .chain(theirs)
            .find(|factor| !(ours.contains(factor) && theirs.contains(factor)))
        {
            None => match inputs
                .keys()
                .chain(folder.inputs.keys())
                .find(|&name| inputs.get(name) != folder.inputs.get(name))
            {
                None => Ok(folder),
                Some(name) => Err(Error::invalid(
                    "output",
                    path.display(),
                    format!(
                        "holds a study of another {name}, which has changed or gone since; restore it, or choose another folder"
                    ),
                )),
            },
            Some(Factor { key, .. }) => {
                let reason = format!(
                    "holds a study of a different grid, whose {key} differs; choose another folder"
                );
                Err(Error::invalid("output", path.display(), reason))
            }
        }
    }

    pub(crate) fn open(path: &Path) -> Result<Self> {
        let file = path.join(MANIFEST);
        let bytes = fs::read(&file).map_err(Error::reading(&file))?;
        let damaged =
            |reason: serde_json::Error| Error::file(&file, format!("it is damaged: {reason}"));
        let json: serde_json::Value = serde_json::from_slice(&bytes).map_err(damaged)?;
        if json["format"] != FORMAT {
            let reason = format!(
                "it has format {}, and this version reads format {FORMAT}; upgrade stencilfit",
                json["format"]
            );
            return Err(Error::file(&file, reason));
        }
        let Manifest { grid, inputs, .. } = serde_json::from_value(json).map_err(damaged)?;
        let grid = Design::new(grid)?;
        let mut folder = Self {
            path: path.into(),
            places: vec![None; grid.runs()],
            grid,
            inputs,
            journals: Vec::new(),
        };
        folder.scan()?;
        Ok(folder)
    }

    /// Finds the runs that are done.
    pub(crate) fn scan(&mut self) -> Result<()> {
        let entries = fs::read_dir(self.path.join(JOURNALS)).into_iter().flatten().flatten();
        self.journals = entries
            .map(|entry| entry.path())
            .filter(|path| path.extension() == Some("jsonl".as_ref()))
            .collect();
        self.journals.sort();
        self.places.fill(None);
        for (path, journal) in self.journals.iter().zip(0..) {
            let mut reader = BufReader::new(File::open(path).map_err(Error::reading(path))?);
            let (mut line, mut offset) = (Vec::new(), 0);
            while reader.read_until(b'\n', &mut line).map_err(Error::reading(path))? > 0 {
                if let Ok((run, rows)) = serde_json::from_slice::<(usize, Vec<IgnoredAny>)>(&line)
                    && rows.len() == self.grid.rows_per_run()
                    && let Some(place) = self.places.get_mut(run)
                {
                    *place = Some(Place { journal, length: line.len() as u32, offset });
                }
                offset += line.len() as u64;
                line.clear();
            }
        }
        Ok(())
    }

    pub(crate) fn file(&self, name: &str) -> PathBuf {
        self.path.join(name)
    }

    /// The runs that are not done.
    pub(crate) fn missing(&self) -> impl Iterator<Item = usize> {
        (0..self.places.len()).filter(|&run| self.places[run].is_none())
    }

    /// Visits every row in order, with its number.
    pub(crate) fn for_each_row(
        &self,
        mut visit: impl FnMut(usize, Row) -> Result<()>,
    ) -> Result<()> {
        let mut open: Option<(u32, File)> = None;
        for (run, place) in self.places.iter().enumerate() {
            let Some(Place { journal, length, offset }) = *place else {
                let reason = format!(
                    "{} of its runs are not done; run the study's command again",
                    self.missing().count()
                );
                return Err(Error::file(&self.path, reason));
            };
            let path = &self.journals[journal as usize];
            let file = match &mut open {
                Some((same, file)) if *same == journal => file,
                other => {
                    &mut other.insert((journal, File::open(path).map_err(Error::reading(path))?)).1
                }
            };
            let mut line = vec![0; length as usize];
            file.seek(SeekFrom::Start(offset))
                .and_then(|_| file.read_exact(&mut line))
                .map_err(Error::reading(path))?;
            let (_, rows): (usize, Vec<Row>) = serde_json::from_slice(&line).map_err(|reason| {
                Error::file(
                    path,
                    format!("it is damaged ({reason}); delete it, and run the study again"),
                )
            })?;
            (run * rows.len()..).zip(rows).try_for_each(|(number, row)| visit(number, row))?;
        }
        Ok(())
    }

    pub(super) fn new_journal(&self) -> Result<Journal> {
        let folder = self.path.join(JOURNALS);
        fs::create_dir_all(&folder).map_err(Error::writing(&folder))?;
        let mut number = self.journals.len();
        loop {
            number += 1;
            let path = folder.join(format!("{number}.jsonl"));
            match File::create_new(&path) {
                Err(error) if error.kind() == std::io::ErrorKind::AlreadyExists => {}
                created => {
                    return Ok(Journal { file: created.map_err(Error::writing(&path))?, path });
                }
            }
        }
    }
}

pub(super) struct Journal {
    file: File,
    path: PathBuf,
}

impl Journal {
    pub(super) fn line(run: usize, rows: &[Row]) -> Vec<u8> {
        let mut line = serde_json::to_vec(&(run, rows)).expect("rows are plain data");
        line.push(b'\n');
        line
    }

    pub(super) fn append(&mut self, line: &[u8]) -> Result<()> {
        self.file.write_all(line).map_err(|error| {
            let advice =
                format!("{error}; nothing is lost, and the same command goes on from here");
            Error::writing(&self.path)(std::io::Error::other(advice))
        })
    }
}
