//! What a proof of stability found, and when a scheme counts as stable.

/// How far outside the unit circle a root may lie and still count as stable.
pub(crate) const TOLERANCE: f64 = 1e-12;

/// The outcome of trying to prove a scheme stable at every wavenumber θ in [0, π].
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
#[serde(tag = "outcome", rename_all = "snake_case")]
#[non_exhaustive]
pub enum Certificate {
    /// No root has a modulus above the allowed growth + 1e-12, and none on that circle is repeated.
    /// With boundaries, the growth on the scheme's grid is bounded.
    Proved,
    /// A wave grows.
    #[non_exhaustive]
    Grows {
        /// The wave's wavenumber θ, in radians a cell.
        wavenumber: f64,
        /// What one step multiplies the wave by.
        growth: f64,
        /// The speed at which the wave grows.
        speed: f64,
    },
    /// Two roots meet on the unit circle, or within 1e-6 of it, so that a wave grows linearly.
    #[non_exhaustive]
    RepeatedRoot {
        /// The wavenumber θ at which the roots meet, in radians a cell.
        wavenumber: f64,
        /// The speed at which the roots meet.
        speed: f64,
    },
    /// The scheme is nonlinear. Its linearisation passed at each speed, which is no certificate.
    Linearised,
    /// The proof ran out of its budget, which is not a certificate.
    Undecided,
    /// The scheme has boundaries and too many points for a proof. It passed a check, which is no certificate.
    Checked,
    /// The interior is stable, but the boundary closures make a mode grow.
    EndsGrow,
}

/// Whether a scheme counts as stable: it is proved, or no mode of its grid grows. Only this function decides that.
pub(crate) fn decide(grid_radius: f64, is_proved: bool) -> bool {
    is_proved || is_bounded(grid_radius)
}

/// Whether a root of this modulus is within the tolerance. NaN is not.
pub(crate) fn is_bounded(radius: f64) -> bool {
    radius <= 1.0 + TOLERANCE
}
