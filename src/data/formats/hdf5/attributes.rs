//! The types and the attributes of HDF5's datasets.

use hdf5_reader::{Attribute, ByteOrder, Dataset, Datatype};

use crate::data::formats::array::{Encoding, NumberKind};
use crate::data::formats::conventions::Attributes;

/// How a type's numbers are laid out, or what it holds in their place.
pub(super) fn encoding(datatype: &Datatype) -> Result<Encoding, &'static str> {
    let new = |kind, bytes: usize, order: &ByteOrder| {
        Encoding::new(kind, bytes, *order == ByteOrder::BigEndian).ok_or("numbers of a rare size")
    };
    match datatype {
        Datatype::FloatingPoint { size, byte_order } => {
            new(NumberKind::Float, (*size).into(), byte_order)
        }
        Datatype::FixedPoint { size, signed, byte_order } => new(
            if *signed { NumberKind::Signed } else { NumberKind::Unsigned },
            (*size).into(),
            byte_order,
        ),
        // Both h5py and Matlab store a complex number as a pair, whose first name starts with r.
        Datatype::Compound { size, fields } => match &fields[..] {
            [real, imaginary]
                if real.name.starts_with('r')
                    && imaginary.name.starts_with('i')
                    && real.byte_offset == 0
                    && imaginary.datatype == real.datatype
                    && let Datatype::FloatingPoint { size: half, byte_order } = &real.datatype
                    && *size == 2 * u32::from(*half) =>
            {
                new(NumberKind::Complex, *size as usize, byte_order)
            }
            _ => Err("records"),
        },
        Datatype::String { .. } | Datatype::VarLen { .. } => Err("text or lists"),
        _ => Err("not numbers"),
    }
}

/// The attributes of a dataset.
pub(super) struct Stored(Vec<Attribute>);

impl Stored {
    pub(super) fn of(dataset: &Dataset) -> Self {
        Self(dataset.attributes())
    }

    fn get(&self, name: &str) -> Option<&Attribute> {
        self.0.iter().find(|attribute| attribute.name == name)
    }

    pub(super) fn texts(&self, name: &str) -> Vec<String> {
        self.get(name).and_then(|attribute| attribute.read_strings().ok()).unwrap_or_default()
    }

    /// For each axis, the addresses of its dimension scales.
    pub(super) fn scales(&self, dataset: &Dataset) -> Vec<Vec<u64>> {
        let Some(list) = self.get("DIMENSION_LIST") else { return Vec::new() };
        // Each entry is a count and an index of four bytes each, and an address.
        let entry = dataset.vlen_reference_size();
        let address = entry - 8;
        let of_axis = |reference: &[u8]| {
            let bytes = dataset.resolve_vlen_reference_bytes(reference, address).ok()?;
            hdf5_reader::reference::read_object_references(&bytes, address as u8).ok()
        };
        let axes = list.raw_data.chunks_exact(entry).take(dataset.ndim());
        axes.map(|reference| of_axis(reference).unwrap_or_default()).collect()
    }
}

impl Attributes for Stored {
    fn numbers(&self, name: &str) -> Vec<f64> {
        let mut numbers = Vec::new();
        if let Some(attribute) = self.get(name)
            && let Ok(encoding) = encoding(&attribute.datatype)
        {
            encoding.decode(&attribute.raw_data, &mut numbers);
            numbers.truncate(attribute.num_elements().unwrap_or(0) as usize);
        }
        numbers
    }

    fn text(&self, name: &str) -> Option<String> {
        self.texts(name).into_iter().next()
    }
}

/// Whether integers fill their bytes and floats are IEEE's. The crate drops that part of a type.
pub(super) fn has_usual_bits(dataset: &Dataset) -> bool {
    let raw = dataset.raw_datatype().unwrap_or_default();
    let [class, order, _, _, size, _, _, _, ref properties @ ..] = raw[..] else { return false };
    // After the offset and the count of bits, a float has the place and the size of its exponent and of its mantissa.
    let is_whole = properties.starts_with(&[0, 0, size.wrapping_mul(8), 0]);
    let fields: &[u8] = match size {
        2 => &[10, 5, 0, 10, 15, 0],
        4 => &[23, 8, 0, 23, 127, 0],
        _ => &[52, 11, 0, 52, 255, 3],
    };
    match class & 0xf {
        0 => is_whole,
        1 => is_whole && order & 0x40 == 0 && properties[4..].starts_with(fields),
        _ => true,
    }
}
