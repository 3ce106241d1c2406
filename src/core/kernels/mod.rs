//! The arithmetic of a step on the grid, in the widest vector instructions that the processor has.
//!
//! Runs, probes and candle's fused ops all share it. A result depends on the instruction set in its
//! last bits, and on nothing else.

mod lanes;
mod real;
mod row;
mod sums;
mod taps;

pub(crate) use lanes::{InLanes, Lanes, MOST_LANES};
pub(crate) use real::{Real, lanes, load, store};
pub(crate) use row::Row;
pub(crate) use sums::{
    FrameGap, Terms, errors, extremes, inner_product, squared_distance, weighted_sum,
};
pub(crate) use taps::Taps;

/// Fills the `halo` values at each end of a row with the periodic images of those between them.
pub(crate) fn wrap<T: Copy>(row: &mut [T], halo: usize) {
    let period = row.len() - 2 * halo;
    if halo <= period {
        row.copy_within(period..period + halo, 0);
        row.copy_within(halo..2 * halo, period + halo);
        return;
    }
    for k in 0..halo {
        row[halo - 1 - k] = row[halo - 1 - k + period];
        row[halo + period + k] = row[halo + k];
    }
}
