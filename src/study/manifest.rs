//! `study.json`: all that decides a study's results, so that it can only go on as it began.

use std::collections::{BTreeMap, HashSet};
use std::fs;
use std::fs::File;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::design::{Design, Factor};
use crate::core::{Error, Result, write_bytes, write_if_absent};
use crate::stencil::settings::Defaults;

const FORMAT: u64 = 2;
const NAME: &str = "study.json";

#[derive(Serialize, Deserialize)]
pub(super) struct Manifest {
    format: u64,
    grid: Vec<Factor>,
    /// The checksum of each file that the grid names.
    #[serde(default)]
    inputs: BTreeMap<String, u32>,
    /// The defaults that the study began with, which format 1 does not record.
    defaults: Option<Defaults>,
    /// The seeds that a study had in format 1, whose journals do not say.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub first_seeds: Option<Vec<String>>,
}

impl Manifest {
    pub(super) fn exists(folder: &Path) -> bool {
        folder.join(NAME).exists()
    }

    pub(super) fn read(folder: &Path) -> Result<Self> {
        let file = folder.join(NAME);
        let bytes = fs::read(&file).map_err(Error::reading(&file))?;
        let damaged =
            |reason: &dyn std::fmt::Display| Error::file(&file, format!("it is damaged: {reason}"));
        let json: serde_json::Value = serde_json::from_slice(&bytes).map_err(|it| damaged(&it))?;
        if json["format"] != 1 && json["format"] != FORMAT {
            let reason = format!(
                "it has format {}, and this version reads formats 1 and {FORMAT}; upgrade stencilfit",
                json["format"]
            );
            return Err(Error::file(&file, reason));
        }
        match serde_json::from_value(json).map_err(|it| damaged(&it))? {
            Self { format: FORMAT, defaults: None, .. } => Err(damaged(&"it has no defaults")),
            manifest => Ok(manifest),
        }
    }

    pub(super) fn design(&self) -> Result<Design> {
        Design::new(self.grid.clone(), self.defaults.unwrap_or(Defaults::FORMAT_1))
    }

    /// The manifest of a folder for this grid: a new one, the one that is there, or that one with
    /// more seeds. An existing manifest keeps its defaults, and its format unless it gains seeds.
    pub(super) fn settle(folder: &Path, grid: &Design) -> Result<Self> {
        let refuse = |reason: String| Err(Error::invalid("output", folder.display(), reason));
        let (file, inputs, factors) =
            (folder.join(NAME), checksums(grid)?, grid.factors().to_vec());
        let ours = Self {
            format: FORMAT,
            grid: factors,
            inputs,
            defaults: Some(grid.defaults),
            first_seeds: None,
        };
        write_if_absent(&file, &ours.bytes())?;
        let theirs = Self::read(folder)?;
        let stored = theirs.design()?;

        let is_shared = |it: &Factor| grid.factors().contains(it) && stored.factors().contains(it);
        let mut both = grid.factors().iter().chain(stored.factors());
        if let Some(Factor { key, .. }) = both.find(|it| it.key != "seed" && !is_shared(it)) {
            return refuse(format!(
                "holds a study of a different grid, whose {key} differs; choose another folder"
            ));
        }
        let mut names = ours.inputs.keys().chain(theirs.inputs.keys());
        if let Some(name) = names.find(|&name| ours.inputs.get(name) != theirs.inputs.get(name)) {
            return refuse(format!(
                "holds a study of another {name}, which has changed or gone since; restore it, or choose another folder"
            ));
        }
        let seeds: HashSet<_> = grid.seeds().iter().collect();
        if let Some(seed) = stored.seeds().iter().find(|seed| !seeds.contains(seed)) {
            return refuse(format!(
                "holds a study of a different grid, whose seed list has {} too; keep all its {} seeds, or choose another folder",
                seed.escape_debug(),
                stored.seeds().len()
            ));
        }
        if grid.seeds() == stored.seeds() {
            return Ok(theirs);
        }
        if let Some(reason) = stored.why_closed() {
            return refuse(format!(
                "can have no more seeds, since {reason}; choose another folder"
            ));
        }
        if grid.seeds().len() == stored.seeds().len() {
            return refuse(
                "holds a study of a different grid, whose seeds are in another order; keep that order"
                    .into(),
            );
        }
        let first_seeds =
            theirs.first_seeds.or((theirs.format == 1).then(|| stored.seeds().into()));
        let extended = Self { defaults: Some(stored.defaults), first_seeds, ..ours };
        write_bytes(&file, &extended.bytes())?;
        Ok(extended)
    }

    fn bytes(&self) -> Vec<u8> {
        (serde_json::to_string(self).expect("a manifest is plain data") + "\n").into()
    }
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
