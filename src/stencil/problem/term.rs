//! The terms of an equation's linear part, as a table.

/// The term `sign · coefficient · ∂^order u / ∂x^order`, which has a stencil of its own.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Term {
    pub order: usize,
    pub sign: f64,
    /// The name of the term's coefficient, as a setting and in files.
    pub coefficient: &'static str,
    /// The name of the term's stencil.
    pub stencil: &'static str,
}

/// Every term, by rising order.
pub(crate) const TERMS: [Term; 4] = [
    Term { order: 1, sign: -1.0, coefficient: "speed", stencil: "w1" },
    Term { order: 2, sign: 1.0, coefficient: "diffusivity", stencil: "w2" },
    Term { order: 3, sign: -1.0, coefficient: "dispersivity", stencil: "w3" },
    Term { order: 4, sign: -1.0, coefficient: "hyperdiffusivity", stencil: "w4" },
];

/// The place of −c u_x in every list of terms. Its stencil acts on the nonlinear term's u²/2 too.
pub(crate) const ADVECTION: usize = 0;
/// The place of ν u_xx.
pub(crate) const DIFFUSION: usize = 1;
/// The place of −δ u_xxx, the first of the higher terms, in every list of terms.
pub(crate) const DISPERSION: usize = 2;
/// The place of −γ u_xxxx in every list of terms.
pub(crate) const HYPERDIFFUSION: usize = 3;

impl Term {
    /// What mirroring x multiplies the term's derivative by, and so its symmetric stencil too.
    pub(crate) fn parity(&self) -> f64 {
        if self.order % 2 == 1 { -1.0 } else { 1.0 }
    }
}
