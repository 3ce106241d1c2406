//! What every family of models shares. It names no family.

pub(crate) mod advice;
pub(crate) mod autograd;
pub(crate) mod band;
pub(crate) mod cancel;
pub(crate) mod error;
pub(crate) mod export;
#[cfg(feature = "cli")]
pub(crate) mod figure;
pub(crate) mod fourier;
pub(crate) mod gradient_check;
pub(crate) mod kernels;
pub(crate) mod limits;
pub(crate) mod model;
pub(crate) mod numeric;
pub(crate) mod optim;
pub(crate) mod output;
pub(crate) mod page;
pub(crate) mod proof;
pub(crate) mod search;
pub(crate) mod stepping;
#[cfg(test)]
pub(crate) mod testing;
pub(crate) mod text;
pub(crate) mod threads;
