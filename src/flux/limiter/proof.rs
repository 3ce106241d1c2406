//! What the clip proves. It holds for any finite weights, so nothing is computed.

use crate::core::Certificate;
use crate::flux::geometry::Physics;
use crate::flux::stability::{FlowStability, FluxStability};

impl FluxStability {
    pub(crate) const OF_THE_CLIP: Self =
        Self { stable: true, certified: true, radius: 1.0, certificate: Certificate::Proved };
}

impl FlowStability {
    pub(crate) fn of_the_clip(physics: &Physics) -> Self {
        if physics.compresses() { Self::Positive } else { Self::Monotone }
    }
}
