//! HDF5, and with it Matlab's version 7.3 and NetCDF-4.

mod attributes;
mod holes;
mod opener;
mod slabs;

use std::collections::HashMap;
use std::io;
use std::path::Path;
use std::sync::Arc;

use hdf5_reader::Dataset;
use hdf5_reader::error::Error;
use hdf5_reader::group::Group;

use super::contents::{Contents, Dimension, Variable};
use super::conventions::{Attributes, describe};
use super::{check_depth, check_objects, damaged};
use crate::data::axes::Axis;
use crate::data::names::leaf;
use attributes::{Stored, encoding, has_usual_bits};
use opener::Opener;

/// How NetCDF-4 starts the `NAME` of a dimension that has no coordinate.
const BARE_DIMENSION: &str = "This is a netCDF dimension but not";

/// What is looked for by name in a group that cannot be listed.
const USUAL: [&str; 6] = ["t", "time", "x", "t-coordinate", "x-coordinate", "grid"];

/// `from_matlab` gives the shapes as Matlab shows them, which is the reverse of HDF5's. `wanted` is
/// the variable that was asked for.
pub(super) fn contents(
    path: &Path,
    from_matlab: bool,
    wanted: Option<&str>,
) -> io::Result<Contents> {
    let (opener, mut contents) = (Opener::new(path), Contents::default());
    let wanted = wanted.unwrap_or_default().trim_matches('/').into();
    let mut walk =
        Walk { from_matlab, wanted, opener: opener.clone(), found: Vec::new(), objects: 0 };
    walk.visit(&opener.open()?.root_group().map_err(broken)?, "", &mut Vec::new(), &mut contents)?;
    let names: HashMap<Place, &str> =
        walk.found.iter().rev().map(|it| (it.place, &it.name[..])).collect();
    for found in &walk.found {
        walk.list(found, &names, &mut contents)?;
    }
    for link in opener.broken_links() {
        contents.skip(&link, "a linked file that cannot be opened")?;
    }
    Ok(contents)
}

/// A file in memory, and an address in that file.
type Place = (usize, u64);

struct Found {
    name: String,
    place: Place,
    dataset: Dataset,
    column_major: bool,
}

struct Walk {
    from_matlab: bool,
    wanted: String,
    opener: Arc<Opener>,
    found: Vec<Found>,
    objects: usize,
}

impl Walk {
    /// `above` has the groups that this one lies in, to which a link may lead back.
    fn visit(
        &mut self,
        group: &Group,
        prefix: &str,
        above: &mut Vec<Place>,
        contents: &mut Contents,
    ) -> io::Result<()> {
        let file = std::ptr::from_ref(group.storage()).addr();
        if above.contains(&(file, group.address())) {
            return Ok(());
        }
        above.push((file, group.address()));
        check_depth(above.len())?;
        let (mut groups, datasets) = self.members(group, prefix, contents)?;
        self.objects += groups.len() + datasets.len();
        check_objects(self.objects)?;
        // Octave keeps a variable in a group of its name, and reverses the axes as Matlab does.
        let from_octave = group.attribute("OCTAVE_NEW_FORMAT").is_ok();
        for dataset in datasets {
            let name = match dataset.name() {
                "type" if from_octave => continue,
                "value" if from_octave => prefix.trim_end_matches('/').into(),
                name => format!("{prefix}{name}"),
            };
            let (place, column_major) =
                ((file, dataset.address()), self.from_matlab || from_octave);
            self.found.push(Found { name, place, dataset, column_major });
        }
        // Matlab keeps the insides of its cells and objects under names that start with #.
        groups.retain(|inner| !(self.from_matlab && inner.name().starts_with('#')));
        for inner in groups {
            self.visit(&inner, &format!("{prefix}{}/", inner.name()), above, contents)?;
        }
        above.pop();
        Ok(())
    }

    /// A group's members. One dataset of a kind that the crate lacks keeps it from listing the group, but not from
    /// finding the others by name.
    fn members(
        &self,
        group: &Group,
        prefix: &str,
        contents: &mut Contents,
    ) -> io::Result<(Vec<Group>, Vec<Dataset>)> {
        let reason = match group.members() {
            Ok(members) => return Ok(members),
            Err(reason) => reason,
        };
        let kind = match cause(&reason) {
            Error::UnsupportedLayoutClass(3) => "a virtual dataset",
            Error::UnsupportedDatatypeClass(_) => "a dataset of a rare type",
            _ => return Err(broken(reason)),
        };
        let why = format!(
            "{kind} keeps this group from being listed, so only `variable` finds its other arrays"
        );
        contents.skip(&format!("/{prefix}"), why)?;
        let asked = self.wanted.strip_prefix(prefix).and_then(|rest| rest.split('/').next());
        let names = || USUAL.into_iter().chain(asked.filter(|name| !USUAL.contains(name)));
        let groups = names().filter_map(|name| group.group(name).ok()).collect();
        Ok((groups, names().filter_map(|name| group.dataset(name).ok()).collect()))
    }

    fn list(
        &self,
        &Found { ref name, place, ref dataset, column_major }: &Found,
        names: &HashMap<Place, &str>,
        contents: &mut Contents,
    ) -> io::Result<()> {
        let stored = Stored::of(dataset);
        let title = stored.text("NAME");
        if title.as_ref().is_some_and(|title| title.starts_with(BARE_DIMENSION)) {
            return Ok(());
        }
        let encoding = match encoding(dataset.dtype()) {
            _ if stored.text("MATLAB_class").is_some_and(|class| class == "char") => Err("text"),
            _ if !stored.numbers("MATLAB_empty").is_empty() => Err("empty"),
            encoding => encoding,
        };
        let encoding = match encoding {
            Ok(_) if !has_usual_bits(dataset) => {
                return contents.skip(
                    name,
                    "numbers with an unusual layout of bits; save them as float32 or float64",
                );
            }
            Ok(encoding) => encoding,
            Err(why) => return contents.skip(name, why),
        };
        let mut shape: Vec<usize> = dataset.shape().iter().map(|&length| length as usize).collect();
        let labels = stored.texts("DIMENSION_LABELS");
        let scales = stored.scales(dataset);
        let dimension = |axis: usize| {
            let attached = scales.get(axis).into_iter().flatten();
            let scales: Vec<String> =
                attached.filter_map(|&at| names.get(&(place.0, at)).map(|&it| it.into())).collect();
            let label = labels.get(axis).map(String::as_str).filter(|label| !label.is_empty());
            let name = label.or(scales.first().map(|scale| leaf(scale))).unwrap_or_default().into();
            Dimension { name, scales }
        };
        let mut dimensions: Vec<_> = (0..shape.len()).map(dimension).collect();
        if column_major {
            shape.reverse();
            dimensions.reverse();
        }
        let source = slabs::StoredDataset {
            opener: self.opener.clone(),
            name: name.clone(),
            dataset: dataset.clone(),
            encoding,
            column_major,
        };
        let mut variable = Variable::new(name, shape, move || source.open());
        variable.dimensions = dimensions;
        variable.is_aside = stored.text("CLASS").is_some_and(|class| class == "DIMENSION_SCALE");
        // A dataset does not say which file it is in, and two files can use one address.
        variable.identity = (!self.opener.has_links()).then_some(place.1);
        describe(&mut variable, &stored);
        variable.axis = variable.axis.or(title.and_then(|title| Axis::of_dimension(&title)));
        contents.add(variable)
    }
}

fn cause(error: &Error) -> &Error {
    if let Error::Context { source, .. } = error { cause(source) } else { error }
}

fn broken(reason: Error) -> io::Error {
    match cause(&reason) {
        Error::UnsupportedFilter(filter) => io::Error::other(format!(
            "its compression ({filter}) is not read; repack it with h5repack -f GZIP=1"
        )),
        _ => damaged("HDF5", reason),
    }
}
