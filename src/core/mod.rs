//! What every family of models shares. It names no family.

mod advice;
mod autograd;
mod band;
pub(crate) mod cancel;
mod error;
mod export;
#[cfg(feature = "cli")]
mod figure;
mod fourier;
mod gradient_check;
mod gradient_mistakes;
mod kernels;
pub(crate) mod limits;
mod model;
mod numeric;
mod optim;
mod output;
mod page;
mod proof;
mod search;
mod stepping;
#[cfg(test)]
mod testing;
mod text;
pub(crate) mod threads;
mod user_loss;

pub use advice::{Advice, Cause, Diagnosis, Remedy};
pub(crate) use advice::{AdviceEntry, Listener, Notes, advice_entries, serialize_advice};
pub(crate) use autograd::{
    Kernel, Node, Product, Spread, Then, constant, differentiate, evaluate, keep_heap_for, part,
    slice, with_stack_for, with_values,
};
pub(crate) use band::Band;
pub use band::BandError;
pub use cancel::Cancel;
pub use error::{Error, Result};
pub(crate) use error::{finite, positive, within};
pub use export::Format;
pub(crate) use export::{
    CaseFormat, Field, Language, NPY_MAGIC, Record, Templates, npy_header, templates,
};
#[cfg(feature = "cli")]
pub(crate) use figure::{
    BLACK, COLOURS, EXACT, Figure, ImageFormat, Panel, Pen, Scale, Shades, drawn_range,
};
pub(crate) use fourier::Fourier;
pub use gradient_check::{Agreement, GradientCheck};
pub(crate) use gradient_check::{RELATIVE, finite_slope};
pub use gradient_mistakes::{GradientBlock, GradientMistake};
pub(crate) use gradient_mistakes::{Mistaken, is_single_precision};
pub(crate) use kernels::{
    FrameGap, InLanes, Lanes, MOST_LANES, Real, Row, Taps, Terms, errors, extremes, inner_product,
    lanes, load, squared_distance, store, weighted_sum, wrap,
};
pub(crate) use model::{Container, Decoded, Entry, FORMAT, encode_file, load_file, save_file};
pub use model::{DataError, HoldoutError, Kind, Method, Training, UnseenError};
pub(crate) use numeric::{
    CompensatedSum, add_scaled, bisect, difference, differs, dot, edges_round, exactly_one,
    is_count, max_norm, midpoints, norm, outer_edges, uniform, vectorised,
};
pub(crate) use optim::{Adam, Bfgs, LineSearch, Minimiser, Objective, Subspace, Sum};
pub use optim::{Optimizer, Stop};
#[cfg(all(unix, feature = "cli"))]
pub(crate) use output::discard_outputs;
#[cfg(feature = "cli")]
pub(crate) use output::{STDOUT, beside, is_stdout};
pub(crate) use output::{check_outputs, extension, write_bytes, write_if_absent, write_whole};
pub(crate) use page::{Page, cells};
pub use proof::Certificate;
pub(crate) use proof::{
    Bivariate, CosineSum, Roots, TOLERANCE, amplification_polynomial, decide, exact, is_bounded,
    locate_roots,
};
pub use search::Progress;
pub(crate) use search::{
    Candidate, Certified, Conditions, Free, Goal, Ruling, STAGES, Search, StableSet, Tally,
    Watcher, constant_curvature, nearest_proved,
};
pub use stepping::Integrator;
pub(crate) use stepping::{
    Amplification, Growth, History, Peak, Space, StarterWeights, harmonics, polynomial_roots,
    symbol,
};
#[cfg(test)]
pub(crate) use testing::seeded;
pub(crate) use text::{
    Between, Count, Exact, Short, inwards, join, named_enum, radius, rounded, rounded_down, shown,
};
pub(crate) use threads::{cores, work_alone};
pub(crate) use user_loss::{Finished, Guarded, Prior, UserLoss, UserSearch};
