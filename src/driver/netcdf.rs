//! Frames as a NetCDF-3 file with 64-bit offsets.
//!
//! Time is the record dimension, so the frames follow all else, and each is written as it comes.

use std::io;
use std::io::Write;

use netcdf_writer::{NcAttrValue, NcFileBuilder, NcWriteOptions};

use super::labels::FrameLabels;

/// Writes all but the records, for frames of this shape with time first.
pub(super) fn write_header(
    writer: &mut impl Write,
    labels: &FrameLabels,
    shape: &[usize],
) -> io::Result<()> {
    let mut bytes = without_records(labels, shape).map_err(io::Error::other)?;
    let records = i32::try_from(shape[0]).map_err(io::Error::other)?;
    // The number of records follows the four bytes of the signature.
    bytes[4..8].copy_from_slice(&records.to_be_bytes());
    writer.write_all(&bytes)
}

pub(super) fn write_record(writer: &mut impl Write, time: f64, frame: &[f64]) -> io::Result<()> {
    [time].iter().chain(frame).try_for_each(|value| writer.write_all(&value.to_be_bytes()))
}

fn without_records(labels: &FrameLabels, shape: &[usize]) -> netcdf_writer::Result<Vec<u8>> {
    let (mut file, names) = (NcFileBuilder::new(), &labels.field.dimensions);
    file.add_attribute("Conventions", NcAttrValue::Chars("CF-1.8".into()))?;
    let mut dimensions = vec![file.add_unlimited_dimension(&names[0])?];
    for (name, &length) in names.iter().zip(shape).skip(1) {
        dimensions.push(file.add_dimension(name, length as u64)?);
    }
    for variable in labels.coordinates.iter().chain([&labels.field]) {
        let own = names.iter().zip(&dimensions).filter(|it| variable.dimensions.contains(it.0));
        let id =
            file.add_variable::<f64>(&variable.name, &own.map(|it| *it.1).collect::<Vec<_>>())?;
        for (&name, text) in &variable.attributes {
            file.add_variable_attribute(id, name, NcAttrValue::Chars(text.clone()))?;
        }
        if *variable == labels.field {
            file.add_variable_attribute(id, "_FillValue", NcAttrValue::Doubles(vec![f64::NAN]))?;
        }
        file.write_variable(id, &variable.values)?;
    }
    Ok(file.to_vec(NcWriteOptions::offset64())?.1)
}
