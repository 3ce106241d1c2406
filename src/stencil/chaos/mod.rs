//! Chaotic equations, such as Kuramoto-Sivashinsky, whose schemes are judged by forecasts and by long runs.

#[cfg(feature = "cli")]
mod figure;
mod forecast;
mod print;
mod typical;

#[cfg(feature = "cli")]
pub(crate) use figure::chaos_panels;
pub(crate) use forecast::{Attractor, MOST_STARTS, headline_time, measure_chaos};
pub use forecast::{Chaos, Lead};
pub(crate) use print::{add_forecasts, headline, sizes};
pub(crate) use typical::generated_truth;
