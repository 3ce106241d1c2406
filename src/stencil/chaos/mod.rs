//! Chaotic equations, such as Kuramoto-Sivashinsky, whose schemes are judged by forecasts and by long runs.

#[cfg(feature = "cli")]
mod figure;
mod forecast;
#[cfg(feature = "cli")]
mod print;
mod typical;

#[cfg(feature = "cli")]
pub(crate) use figure::chaos_panels;
#[cfg(feature = "cli")]
pub(crate) use forecast::headline_time;
pub(crate) use forecast::{Attractor, MOST_STARTS, measure_chaos};
pub use forecast::{Chaos, Lead};
#[cfg(feature = "cli")]
pub(crate) use print::{add_forecasts, headline, sizes};
pub(crate) use typical::generated_truth;
