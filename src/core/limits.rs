//! The sizes beyond which a request is refused, before anything is allocated.

use super::error::{Error, Result};

pub(crate) const WIDTH: usize = 31;
/// The barrier of the boundary closures is dense, and its cost grows as the cube of the width.
pub(crate) const WIDTH_WITH_ENDS: usize = 21;
pub(crate) const UNROLL_WITH_ENDS: usize = 50;
/// The most unknowns that a boundary closure reads.
pub(crate) const COLUMNS: usize = 48;
/// The proof with boundaries is dense. These bound its points, and its points times the frames that a step uses.
pub(crate) const PROVED_POINTS: usize = 512;
pub(crate) const PROVED_STATE: usize = 1024;
pub(crate) const POINTS: usize = 2_000_000;
/// The longest x or t in a file.
pub(crate) const COORDINATES: usize = 20_000_000;
pub(crate) const UNROLL: usize = 1_000;
pub(crate) const CASES: usize = 1_000_000;

pub(crate) const FLUX_WIDTH: usize = 15;
pub(crate) const FLUX_UNROLL: usize = 50;
/// The cases of a monotone flux.
pub(crate) const FRONTS: usize = 4096;
/// The steps of a monotone flux's loss in stock operations, each of which takes 2 MB.
pub(crate) const STOCK_CLIPS: usize = 256;
/// The cells along one axis of a plane or a box. The check of a flow holds whole lines.
pub(crate) const LINE: usize = 100_000;

pub(crate) const WAVE_WIDTH: usize = 31;
/// The least and the largest Courant number of a wave scheme.
pub(crate) const WAVE_CFL: [f64; 2] = [0.01, 3.0];
pub(crate) const RECEIVERS: usize = 100_000;

/// A flow's projection uses conjugate gradients in place of a Cholesky factor if it has more cells than this.
pub(crate) const FACTORED_CELLS: usize = 5_000_000;
/// Conjugate gradients are also used if the factor would have more entries than this for each cell. A smaller
/// grid counts as a million cells.
pub(crate) const FACTOR_ENTRIES: usize = 80;
/// The most iterations of conjugate gradients in one pass of a projection.
pub(crate) const GRADIENT_ITERATIONS: usize = 20_000;

/// The longest chain of operations in a user's loss, whose graph is differentiated on a stack of that depth.
pub(crate) const OWN_GRAPH_DEPTH: usize = 1 << 16;

/// A bound on a product of settings.
pub(crate) struct Limit {
    quantity: &'static str,
    most: f64,
    remedy: &'static str,
}

pub(crate) const GENERATED_VALUES: Limit =
    Limit { quantity: "cases × points", most: 2e9, remedy: "lower `cases` or `points`" };
pub(crate) const SHAPED_VALUES: Limit = Limit {
    quantity: "cases × points, for cases that are solitons or spun up,",
    most: 1e7,
    remedy: "lower `cases` or `points`",
};
pub(crate) const FILE_VALUES: Limit = Limit {
    quantity: "the file's cases × frames × points",
    most: 1e9,
    remedy: "select a part with `cases`, `frames` or `coarsen`",
};
pub(crate) const LOSS_STEPS: Limit =
    Limit { quantity: "unroll × substeps", most: 1e4, remedy: "lower `unroll` or `substeps`" };
pub(crate) const SPECTRAL_BYTES: Limit = Limit {
    quantity: "the spectral engine's memory in bytes, which grows as points × unroll,",
    most: 4e9,
    remedy: "lower `unroll` or `points`",
};
pub(crate) const WINDOW_SPAN: Limit = Limit {
    quantity: "the file's frames that one window spans × points",
    most: 5e7,
    remedy: "lower `unroll` or `dt`, or use `coarsen`",
};
/// The most that the graphs of all threads take together.
pub(crate) const GRAPH_BYTES: f64 = 4e9;
pub(crate) const FUSED_BYTES: Limit = Limit {
    quantity: "the physical engine's graph in bytes, which grows as points × unroll,",
    most: GRAPH_BYTES,
    remedy: "lower `unroll` or `points`",
};
pub(crate) const STOCK_BYTES: Limit = Limit {
    quantity: "the stock engine's graph in bytes, which grows as points × width × unroll,",
    most: GRAPH_BYTES,
    remedy: "lower `unroll`, `width` or `points`",
};
pub(crate) const WINDOW_VALUES: Limit = Limit {
    quantity: "windows × frames in a window × points",
    most: 1.25e8,
    remedy: "lower `cases`, `unroll` or `points`, or select a part of a file with `frames` or `coarsen`",
};
pub(crate) const BACKPROP_WORK: Limit = Limit {
    quantity: "the delta tables' work, windows × points × width × unroll²,",
    most: 1e11,
    remedy: "lower `cases` or `unroll`",
};
/// BFGS keeps a dense matrix, and each of its rounds begins with a gradient for each variable.
pub(crate) const OWN_VARIABLES: Limit = Limit {
    quantity: "the number of your own variables",
    most: 300.0,
    remedy: "train them apart with the model frozen, or use fewer",
};
pub(crate) const STEPS: Limit =
    Limit { quantity: "the number of steps", most: 1e9, remedy: "lower `until` or raise `dt`" };
pub(crate) const CELLS: Limit = Limit {
    quantity: "the number of cells",
    most: 2e7,
    remedy: "use fewer `points`, or a coarser file",
};
pub(crate) const SPLIT_STEPS: Limit =
    Limit { quantity: "the number of steps", most: 1e9, remedy: "lower `until`" };
pub(crate) const POINT_STEPS: Limit =
    Limit { quantity: "steps × points", most: 1e12, remedy: "lower `until` or `points`" };

pub(crate) const WAVE_CELLS: Limit = Limit {
    quantity: "the number of cells, with those of the sponge,",
    most: 1.5e8,
    remedy: "use fewer `points`, or a thinner `sponge`",
};
pub(crate) const WAVE_WORK: Limit =
    Limit { quantity: "steps × cells", most: 1e13, remedy: "lower `until` or `points`" };
pub(crate) const TRACE_VALUES: Limit = Limit {
    quantity: "steps × receivers",
    most: 1e8,
    remedy: "lower `until`, or use fewer `receivers`",
};
/// A medium is resampled by a dense matrix for each axis.
pub(crate) const RESAMPLED_LINE: Limit = Limit {
    quantity: "the cells along an axis of a medium that is resampled",
    most: 5000.0,
    remedy: "use a smaller medium, or run a file on its own grid",
};
/// A comparison keeps a medium for each of its grids, and takes about thirty times as long as its truth.
pub(crate) const TRUE_CELLS: Limit = Limit {
    quantity: "the number of cells in the comparison's true run",
    most: 4e6,
    remedy: "compare on a part of the medium, or give `medium = plane`",
};
pub(crate) const TRUE_WORK: Limit = Limit {
    quantity: "steps × cells in the comparison's true run",
    most: 1e10,
    remedy: "lower `until`, or compare on a part of the medium",
};

pub(crate) const OUTPUT_VALUES: Limit = Limit {
    quantity: "frames written × points",
    most: 1e10,
    remedy: "raise `every` or lower `until`",
};

pub(crate) const KEPT_VALUES: Limit = Limit {
    quantity: "frames kept × points",
    most: 2.5e8,
    remedy: "raise `every` or lower `until`",
};
pub(crate) const EXPERIMENTS: Limit =
    Limit { quantity: "the number of experiments", most: 1e7, remedy: "use fewer values or seeds" };

impl Limit {
    /// Counts are `f64` so that no product of them can wrap round.
    pub(crate) fn check(&self, value: f64) -> Result<()> {
        if value <= self.most {
            return Ok(());
        }
        let Self { quantity, most: limit, remedy } = *self;
        Err(Error::TooLarge { quantity, value, limit, remedy })
    }
}
