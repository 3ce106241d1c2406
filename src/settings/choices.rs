//! The settings whose value is one of a few names. What a name does is up to the family that takes it.

use crate::core::named_enum;

named_enum! {
    /// The boundary condition at one end of a line.
    pub enum End for "the end" {
        /// The boundary is joined to the other one.
        Periodic = "periodic",
        /// u is given.
        Dirichlet = "dirichlet",
        /// u_x is given.
        Neumann = "neumann",
        /// Nothing is given, since the flow leaves there and nothing diffuses.
        Outflow = "outflow",
    }
}

named_enum! {
    /// How the nonlinear term is written on the grid.
    pub enum FluxForm for "flux" {
        /// −(β/2h) Σ_j w1_j u_{k+j}², which keeps the mean.
        Conservative = "conservative",
        /// −(β/3h) Σ_j w1_j u_{k+j} (u_{k+j} + u_k). It needs an odd w1, and then keeps Σu² too.
        Split = "split",
    }
}

named_enum! {
    /// A way to compute the recurrent loss. Each unrolls the recurrence in candle's graph.
    pub enum Engine for "engine" {
        /// A scalar recurrence for each Fourier mode, at a cost that ignores the number of cases.
        Spectral = "spectral",
        /// The paper's network on the grid's points, with each step fused into one operation.
        Physical = "physical",
        /// The paper's network in stock candle operations, with no derivative by hand. It is by far the slowest.
        Stock = "stock",
    }
}

named_enum! {
    /// A field to transport.
    pub enum Shape for "shape" {
        /// exp(−r²/2σ²), with σ = 0.04.
        Gaussian = "gaussian",
        /// A cosine bell of radius 0.15.
        Bell = "bell",
        /// Zalesak's disc of radius 0.15, with a slot. It needs two dimensions.
        Zalesak = "zalesak",
        /// Jiang and Shu's four pulses, as cell averages. It needs a line.
        JiangShu = "jiang-shu",
    }
}

named_enum! {
    /// Where entry i of a velocity component sits, along that component's own axis.
    pub enum Placement for "faces" {
        /// Between the cells i and i + 1.
        Right = "right",
        /// Between the cells i − 1 and i.
        Left = "left",
        /// At the centre of cell i.
        Centre = "centre",
    }
}

named_enum! {
    /// What becomes of a field where a flow diverges.
    pub enum Divergence for "divergence" {
        /// The flow is replaced by the nearest that has no divergence. The field keeps its bounds and its total.
        Project = "project",
        /// The field is a mixing ratio, q_t + u·∇q = 0. It keeps its bounds, and not its total.
        Ratio = "ratio",
        /// The field is an amount for each volume, q_t + ∇·(u q) = 0. It keeps its total and its sign, and can pile up.
        Amount = "amount",
    }
}

named_enum! {
    /// The type that a wave scheme's field is computed in.
    pub enum Precision for "precision" {
        /// Single precision, which takes half the memory and about half the time.
        Single = "f32",
        /// Double precision.
        Double = "f64",
    }
}
