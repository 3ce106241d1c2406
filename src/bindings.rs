//! What the Python package needs beside the API. It is no part of the API.

pub use crate::data::Labelled;
pub use crate::settings::{Keyword, Spelling};

use crate::calls::AnyModel;
use crate::core::{Error, Format, Result, cores};
use crate::data::Data;
use crate::driver::Gradients;

/// The variables that candle is quicker with. Without the first, it counts the cores on every matrix product,
/// which takes longer than our products do. Without the second, our threads would queue for its one pool.
pub fn environment() -> [(&'static str, String); 2] {
    let threads = std::env::var("RAYON_NUM_THREADS").unwrap_or_else(|_| cores().to_string());
    [("RAYON_NUM_THREADS", threads), ("CANDLE_NUM_THREADS", "1".into())]
}

/// A stencil's spacing, and the `weight` of its file, if that has one.
pub fn spacing_and_weight(model: &AnyModel) -> Option<(f64, Option<Vec<f64>>)> {
    match model {
        AnyModel::Stencil(model) => {
            Some((model.scheme().grid().spacing(), model.scheme().whole_weight()))
        }
        AnyModel::Flux(_) => None,
    }
}

/// The bytes of a check's dump, as an npz file.
pub fn case(gradients: &Gradients) -> Result<Vec<u8>> {
    let (record, mut bytes) = (gradients.subject.record(&gradients.check)?, Vec::new());
    record.write(Format::Npz, &mut bytes).map_err(Error::writing("<case>".as_ref()))?;
    Ok(bytes)
}

/// The check with its verdict on a gradient that was computed since, given as the bytes of an npy file.
pub fn judge(gradients: Gradients, npy: &[u8]) -> Result<Gradients> {
    let arrays = vec![Labelled { npy: npy.into(), ..Labelled::default() }];
    let theirs = gradients.subject.read(&Data::labelled("gradient", arrays))?;
    gradients.judged(Some(theirs))
}
