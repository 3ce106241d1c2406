//! Arrays in a caller's memory, with the labels that a NetCDF file would give them.

use std::collections::BTreeMap;
use std::io;
use std::sync::Arc;

use super::check_depth;
use super::contents::{Contents, Dimension, Variable};
use super::conventions::{Attributes, Packing, describe};
use super::npy::{NpyHeader, read_npy};
use super::table::Tables;
use crate::core::NPY_MAGIC;

/// An array, with all that is known of it.
#[derive(Clone, Default, PartialEq)]
pub struct Labelled {
    /// The array's name, which is empty for a lone array.
    pub name: String,
    /// The array as the bytes of an npy file, or a lone table as those of its text.
    pub bytes: Arc<[u8]>,
    /// The name of each axis, or no names at all.
    pub dimensions: Vec<String>,
    /// The attributes that are text, such as `units`.
    pub attributes: BTreeMap<String, String>,
    /// The attributes that are numbers, such as `scale_factor`.
    pub numbers: BTreeMap<String, Vec<f64>>,
    /// Whether the array is a coordinate of other arrays.
    pub is_coordinate: bool,
}

impl Attributes for Labelled {
    fn numbers(&self, name: &str) -> Vec<f64> {
        self.numbers.get(name).cloned().unwrap_or_default()
    }

    fn text(&self, name: &str) -> Option<String> {
        self.attributes.get(name).cloned()
    }
}

pub(crate) fn labelled_contents(arrays: &[Labelled], tables: Tables) -> io::Result<Contents> {
    let mut contents = Contents::default();
    for array in arrays {
        if !array.bytes.starts_with(NPY_MAGIC) {
            return super::loaded(&array.bytes, tables);
        }
        let (NpyHeader { shape, encoding, .. }, bytes) =
            (NpyHeader::read(&mut &array.bytes[..])?, array.bytes.clone());
        check_depth(shape.len())?;
        let open = move || read_npy(io::Cursor::new(bytes.clone()), bytes.len() as u64);
        array.name.is_empty().then(&open).transpose()?;
        let packing = match encoding {
            Ok(encoding) => Packing::of(encoding, array, None)?,
            Err(why) => {
                contents.skip(&array.name, why)?;
                continue;
            }
        };
        let mut variable = Variable::new(&array.name, shape, move || Ok(packing.unpack(open()?)));
        if array.dimensions.len() == variable.shape.len() {
            variable.dimensions = array.dimensions.iter().map(|it| Dimension::named(it)).collect();
        }
        variable.is_aside = array.is_coordinate;
        describe(&mut variable, array);
        contents.add(variable)?;
    }
    Ok(contents)
}
