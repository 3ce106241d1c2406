//! A model of a chaotic equation in space and time, beside the truth.

use super::forecast::{Attractor, Chaos};
use super::typical::generated_truth;
use crate::core::{EXACT, Panel, Pen, Result, Scale, Shades};
use crate::stencil::scheme::{Scheme, Solver};

/// The frames of a picture, and the most points across it.
const FRAMES: usize = 200;
const COLUMNS: usize = 256;
/// A picture ends early once it has taken so many updates of a point.
const BUDGET: f64 = 1e9;

/// The model and the truth in space and time, the error by lead time, and the spectra.
pub(crate) fn chaos_panels(scheme: &Scheme, pen: Pen) -> Result<Vec<Panel>> {
    let recording = generated_truth(scheme)?;
    let (attractor, chaos) =
        (Attractor::of(&recording, scheme)?, Chaos::of(scheme, &recording, None, None)?);
    let (steps, points) = ((attractor.gap / scheme.dt()).round(), scheme.grid().points());
    let count = FRAMES
        .min(attractor.cases[0].len())
        .min((BUDGET / (steps * points as f64)) as usize)
        .max(1);
    let truth = &attractor.cases[0][..count];
    let mut solver = Solver::new(scheme, vec![truth[0].clone()]);
    let advance = |frame: usize| {
        (0..if frame > 0 { steps as u64 } else { 0 }).for_each(|_| solver.step());
        solver.frame().to_vec()
    };
    let own: Vec<_> = (0..count).map(advance).collect();
    let picture = |title, frames: &[Vec<f64>]| {
        let rows = frames
            .iter()
            .map(|frame| frame.iter().copied().step_by(points.div_ceil(COLUMNS)).collect());
        let scales = [
            Scale::linear("x", [0.0, scheme.grid().period()]),
            Scale::linear("t", [0.0, count as f64 * attractor.gap]),
        ];
        Panel::image(title, scales, rows.collect(), Shades::Signed(chaos.truth.max_size))
    };
    Ok(vec![
        picture("The model in space and time", &own),
        picture("The truth", truth),
        leads(&chaos, pen),
        spectra(&chaos, pen),
    ])
}

fn leads(chaos: &Chaos, pen: Pen) -> Panel {
    let points = || chaos.leads.iter().map(|lead| (lead.time, lead.error));
    let times = Scale::around("lead time", points().map(|point| point.0).chain([0.0]));
    let mut panel = Panel::new(
        "Error of a forecast",
        times,
        Scale::log("relative error", points().map(|point| point.1), [1e-12, 10.0]),
    );
    panel.line(points(), pen);
    panel.marks(points(), pen, 3.0);
    panel
}

fn spectra(chaos: &Chaos, pen: Pen) -> Panel {
    let both = [(&chaos.run.spectrum, pen), (&chaos.truth.spectrum, EXACT)];
    let sizes = both.iter().flat_map(|(spectrum, _)| spectrum[1..].iter().copied());
    let modes = Scale::linear("mode", [0.0, chaos.truth.spectrum.len() as f64]);
    let mut panel = Panel::new(
        "Spectrum of a long run",
        modes,
        Scale::log("mean share of u²", sizes, [1e-16, 1e16]),
    );
    for (spectrum, pen) in both {
        panel.line(
            spectrum.iter().enumerate().skip(1).map(|(mode, &size)| (mode as f64, size)),
            pen,
        );
    }
    panel
}
