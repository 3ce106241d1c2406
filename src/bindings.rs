//! What the Python package needs beside the API. It is no part of the API.

pub use crate::data::Labelled;
pub use crate::settings::{Keyword, Spelling};

use crate::calls::AnyModel;
use crate::core::{Error, Format, Result};
use crate::data::Data;
use crate::driver::Gradients;

/// A stencil's spacing, and the `weight` of its file, if that has one.
pub fn spacing_and_weight(model: &AnyModel) -> Option<(f64, Option<Vec<f64>>)> {
    match model {
        AnyModel::Stencil(model) => {
            Some((model.scheme().grid().spacing(), model.scheme().whole_weight()))
        }
        AnyModel::Flux(_) | AnyModel::Wave(_) => None,
    }
}

/// The bytes of a check's dump, as an npz file.
pub fn case(gradients: &Gradients) -> Result<Vec<u8>> {
    let (record, mut bytes) = (gradients.subject.record(&gradients.check)?, Vec::new());
    record.write(Format::Npz, &mut bytes).map_err(Error::writing("<case>".as_ref()))?;
    Ok(bytes)
}

/// Reads a gradient for this check from the bytes of an npy file.
pub fn gradient(gradients: &Gradients, npy: &[u8]) -> Result<Vec<f64>> {
    let arrays = vec![Labelled { bytes: npy.into(), ..Labelled::default() }];
    gradients.subject.read(&Data::labelled("gradient", arrays))
}
