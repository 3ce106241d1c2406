//! Eigenvalues over an integrator's region of stability.

use num_complex::Complex64;

use crate::core::{Amplification, Growth, Panel, Pen, Scale, bisect, is_bounded};
use crate::stencil::scheme::Scheme;

pub(crate) const SHADE: &str = "#dddddd";

/// The eigenvalues of dt·D, thinned out on a fine grid.
pub(crate) fn eigenvalues(scheme: &Scheme) -> Vec<(f64, f64)> {
    let (growth, grid) = (Growth::of(&scheme.fastest()), scheme.grid());
    let modes = (0..grid.modes()).step_by(grid.modes().div_ceil(300));
    modes
        .map(|mode| growth.z(grid.theta(mode)))
        .flat_map(|z| [(z.re, z.im), (z.re, -z.im)])
        .collect()
}

/// A panel with the region shaded, and room for `points` unless they are far outside it.
pub(crate) fn region_panel(title: &str, scheme: &Scheme, points: &[(f64, f64)]) -> Panel {
    let amplification = Amplification::of(scheme.stepping());
    let stable = |x: f64, y: f64| {
        is_bounded(amplification.radius(Complex64::new(x, y)) / scheme.allowed_growth())
    };
    // Rings from |z| = 0.01 to 3.3 find the small region of AB5 as well as the large one of RK4.
    let lattice = (0..120).flat_map(|ring| {
        (0..=90).map(move |ray| {
            Complex64::from_polar(0.01 * 1.05f64.powi(ring), f64::from(2 * ray).to_radians())
        })
    });
    let lattice = lattice.map(|z| (z.re, z.im));
    let inside: Vec<_> = lattice.filter(|&(x, y)| stable(x, y)).collect();
    let size = inside.iter().map(|(x, y)| x.hypot(*y)).fold(0.1, f64::max);
    let shown = || inside.iter().chain(points.iter().filter(|(x, y)| x.hypot(*y) < 2.0 * size));
    let mut panel = Panel::new(
        title,
        Scale::around("Re z", shown().map(|point| point.0)),
        Scale::around("Im z", shown().flat_map(|point| [point.1, -point.1])),
    );
    // The boundary locus can cross itself, so each scan line is shaded by testing the roots.
    let at = |[low, high]: [f64; 2], k: u32| low + (high - low) * f64::from(k) / 300.0;
    let (across, up) = (panel.x.range, panel.y.range);
    for y in (0..=300).map(|k| at(up, k)) {
        let edges: Vec<f64> = (0..300)
            .map(|k| (at(across, k), at(across, k + 1)))
            .filter(|&(left, right)| stable(left, y) != stable(right, y))
            .map(|(left, right)| bisect(left, right, 1e-4, |x| stable(x, y) == stable(left, y)))
            .collect();
        for span in edges.chunks_exact(2) {
            panel.stroke([(span[0], y), (span[1], y)], Pen(SHADE, 0), 2.4);
        }
    }
    panel
}
