//! The wave equation u_tt = c(x)² ∇²u in one to three dimensions, by leapfrog with two passes.
//!
//! With S = (c dt/h)² in each cell, a sponge's σ from 0 to 0.05, and a source f:
//!
//! ```text
//! r  = S (L u − h² f) + 2σ (u − u⁻)
//! u⁺ = 2u − u⁻ − r + S B r
//! (L u)_i = Σ_axes Σ_m a_m (2u_i − u_{i+m} − u_{i−m}),    and B likewise with b_m.
//! ```
//!
//! The second pass B cancels leapfrog's error in time, as Lax and Wendroff's does. A scheme without b has one pass.

mod band;
pub(crate) mod baselines;
mod export;
pub(crate) mod family;
#[cfg(feature = "cli")]
mod figure;
pub(crate) mod grid;
mod medium;
pub(crate) mod model;
pub(crate) mod report;
pub(crate) mod run;
mod scheme;
mod settings;
pub(crate) mod stability;
pub(crate) mod stock;
mod train;
