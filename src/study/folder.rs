//! A study's folder: its grid, and journals of the runs that are done.
//!
//! Each process appends to a journal of its own, a line a run, so shards need no lock even on a
//! network file system. A kill or a full disk can tear only a journal's last line, which then does
//! not count.

use std::fs;
use std::fs::File;
use std::io::{BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use serde::de::IgnoredAny;
use serde::{Deserialize, Serialize};

use super::design::Design;
use super::finding::RowResult;
use super::manifest::Manifest;
use crate::core::{Error, Result};

const JOURNALS: &str = "journals";

/// A journal's first line. Its runs are numbered as in the grid with these seeds, which may since
/// have gained more.
#[derive(Serialize, Deserialize)]
struct Heading {
    seeds: Vec<String>,
}

/// Where a run's line is.
#[derive(Clone, Copy)]
struct Place {
    journal: u32,
    length: u32,
    offset: u64,
}

pub(super) struct Folder {
    path: PathBuf,
    pub grid: Design,
    /// The seeds of journals that have no heading.
    first_seeds: Vec<String>,
    journals: Vec<PathBuf>,
    places: Vec<Option<Place>>,
}

impl Folder {
    /// Starts a study of `grid`, or takes up the one that is there if only its seeds are fewer.
    pub(super) fn start(path: &Path, grid: &Design) -> Result<Self> {
        let mut results = ["results.csv", "summary.txt", "summary.json"].into_iter();
        if let Some(name) = results.find(|name| path.join(name).exists() && !Manifest::exists(path))
        {
            let reason = format!("has a {name} that belongs to no study; choose another folder");
            return Err(Error::invalid("output", path.display(), reason));
        }
        fs::create_dir_all(path).map_err(Error::writing(path))?;
        Self::of(path, Manifest::settle(path, grid)?)
    }

    #[cfg(feature = "cli")]
    pub(super) fn open(path: &Path) -> Result<Self> {
        Self::of(path, Manifest::read(path)?)
    }

    fn of(path: &Path, manifest: Manifest) -> Result<Self> {
        let grid = manifest.design()?;
        let mut folder = Self {
            path: path.into(),
            places: vec![None; grid.runs()],
            first_seeds: manifest.first_seeds.unwrap_or(grid.seeds().into()),
            grid,
            journals: Vec::new(),
        };
        folder.scan()?;
        Ok(folder)
    }

    /// Finds the runs that are done.
    pub(super) fn scan(&mut self) -> Result<()> {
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
            let mut renumber = self.grid.renumbering(&self.first_seeds);
            while reader.read_until(b'\n', &mut line).map_err(Error::reading(path))? > 0 {
                if offset == 0
                    && let Ok(Heading { seeds }) = serde_json::from_slice(&line)
                {
                    renumber = self.grid.renumbering(&seeds);
                } else if let Ok((run, rows)) =
                    serde_json::from_slice::<(usize, Vec<IgnoredAny>)>(&line)
                    && rows.len() == self.grid.rows_per_run()
                    && let Some(place) = renumber(run).and_then(|run| self.places.get_mut(run))
                {
                    *place = Some(Place { journal, length: line.len() as u32, offset });
                }
                offset += line.len() as u64;
                line.clear();
            }
        }
        Ok(())
    }

    pub(super) fn file(&self, name: &str) -> PathBuf {
        self.path.join(name)
    }

    /// The runs that are not done.
    pub(super) fn missing(&self) -> impl Iterator<Item = usize> {
        (0..self.places.len()).filter(|&run| self.places[run].is_none())
    }

    /// Visits every row in order, with its number.
    pub(super) fn for_each_row(
        &self,
        mut visit: impl FnMut(usize, RowResult) -> Result<()>,
    ) -> Result<()> {
        let mut open: Option<(u32, File)> = None;
        for (run, place) in self.places.iter().enumerate() {
            let Some(Place { journal, length, offset }) = *place else {
                if let Some(reason) = self.grid.why_closed() {
                    let each = self.grid.rows_per_run();
                    (run * each..(run + 1) * each)
                        .try_for_each(|number| visit(number, Err(format!("not run: {reason}"))))?;
                    continue;
                }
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
            let (_, rows): (usize, Vec<RowResult>) =
                serde_json::from_slice(&line).map_err(|reason| {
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
                    let mut journal =
                        Journal { file: created.map_err(Error::writing(&path))?, path };
                    journal.append(&line(&Heading { seeds: self.grid.seeds().into() }))?;
                    return Ok(journal);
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
    pub(super) fn line(run: usize, rows: &[RowResult]) -> Vec<u8> {
        line(&(run, rows))
    }

    pub(super) fn append(&mut self, line: &[u8]) -> Result<()> {
        self.file.write_all(line).map_err(|error| {
            let advice =
                format!("{error}; nothing is lost, and the same command goes on from here");
            Error::writing(&self.path)(std::io::Error::other(advice))
        })
    }
}

fn line(value: &impl Serialize) -> Vec<u8> {
    let mut line = serde_json::to_vec(value).expect("a journal holds plain data");
    line.push(b'\n');
    line
}
