//! The classical baselines of a model with boundaries, each given the model's work.

use super::by_parts::{TEXTBOOK, Textbook};
use super::stability::{eigenvalues, passes_the_checks, with_stable_ghosts};
use crate::core::{Amplification, Band, Integrator, Result, bisect, threads};
use crate::settings::{Classical, End};
use crate::stencil::baselines::{Contender, ErrorMetric, Runner, largest_lagrange_step, lined_up};
use crate::stencil::cases::Recording;
use crate::stencil::evaluate::{Given, Run, Trace, pulse_test};
use crate::stencil::problem::{Grid, Pulse};
use crate::stencil::scheme::Scheme;
use crate::stencil::stability::largest_stable_step;

/// The shares of its largest step that a baseline tries. A smaller share leaves it fewer points.
const SHARES: [f64; 3] = [0.95, 0.65, 0.4];
const MOST_CELLS: usize = 2000;

#[derive(Clone, Copy)]
enum BaselineFamily {
    /// A textbook closure, and whether its penalty is the symmetric one.
    Textbook(&'static Textbook, bool),
    /// A stencil of the model's width, with ghosts.
    Ghosts(Classical),
}

/// A model, as it is run, and what it is measured on.
struct Contest<'a> {
    model: Scheme,
    ends: [End; 2],
    reference: Option<&'a Recording>,
    pulse: Pulse,
    /// For a band, the test waves: the shortest, the longest and one between.
    waves: Vec<Pulse>,
}

/// The models, and then the best form of each family at no more work than each model.
pub(crate) fn boundary_contenders(
    models: &[(String, Scheme)],
    metric: ErrorMetric,
    is_stable: impl Fn(&Scheme) -> bool,
) -> Result<Vec<Contender>> {
    let (mut contenders, mut baselines) = (Vec::new(), Vec::<Contender>::new());
    for (name, scheme) in models {
        let (contest, stable) = (Contest::new(scheme, metric), is_stable(scheme));
        contenders.push(Contender {
            is_model: true,
            stable,
            ..contest.enter(name, &contest.model)?
        });
        for baseline in contest.baselines() {
            baselines.extend((!baselines.contains(&baseline)).then_some(baseline));
        }
    }
    Ok([contenders, baselines].concat())
}

impl<'a> Contest<'a> {
    fn new(scheme: &Scheme, metric: ErrorMetric<'a>) -> Self {
        let ((short, pulse), reference) = (pulse_test(scheme), metric.reference());
        let mut lengths: Vec<_> = metric
            .band()
            .map(Band::ends)
            .into_iter()
            .flat_map(|[a, b]| [a, 2.0 / (1.0 / a + 1.0 / b), b])
            .collect();
        lengths.dedup();
        let wave = |cells: f64| {
            let mut wave = Pulse::wave(short.equation(), short.grid(), cells);
            wave.until = wave.until.min(pulse.until);
            wave
        };
        Self {
            waves: lengths.into_iter().map(wave).collect(),
            ends: scheme.grid().ends().unwrap_or([End::Periodic; 2]),
            model: if reference.is_some() { scheme.clone() } else { short },
            reference,
            pulse,
        }
    }

    fn enter(&self, name: &str, scheme: &Scheme) -> Result<Contender> {
        let run = self.reference.map(|reference| Run::against(scheme, reference)).transpose()?;
        let error = |&test: &Pulse| Trace::of_pulse(scheme, test, Given::OneFrame).max_error();
        Ok(Contender {
            name: name.into(),
            is_model: false,
            scheme: scheme.clone(),
            at_limit: false,
            stable: true,
            max_error: run.as_ref().map_or_else(|| error(&self.pulse), |run| run.max_error),
            band_error: self.waves.iter().map(error).reduce(f64::max),
            nrmse: run.map(|run| run.nrmse),
            lead_error: None,
            work: scheme.work(),
            runner: Runner::Scheme,
        })
    }

    fn baselines(&self) -> Vec<Contender> {
        let width = self.model.width();
        let mut families = Vec::new();
        for table in &TEXTBOOK {
            families.push(BaselineFamily::Textbook(table, true));
            families.extend(
                table
                    .has_two_penalties(&self.model, self.ends)
                    .then_some(BaselineFamily::Textbook(table, false)),
            );
        }
        families.extend(
            [Classical::CenteredOrder(width - 1), Classical::Lagrange].map(BaselineFamily::Ghosts),
        );
        families.extend(
            (self.model.cfl() > 0.0)
                .then_some(BaselineFamily::Ghosts(Classical::UpwindOrder(width - 2))),
        );
        let tries: Vec<_> =
            families.into_iter().flat_map(|family| SHARES.map(|share| (family, share))).collect();
        let try_one = |&(family, share): &(BaselineFamily, f64)| {
            let scheme = self.at_equal_work(family, share)?;
            let stable = passes_the_checks(&scheme);
            Some(Contender { stable, ..self.enter(&family.name(), &scheme).ok()? })
        };
        let mut best: Vec<Contender> = Vec::new();
        let rank = |it: &Contender| (!it.stable, it.work.max(self.model.work()), it.error());
        for baseline in threads::map(&tries, usize::MAX, try_one).into_iter().flatten() {
            match best.iter_mut().find(|known| known.name == baseline.name) {
                Some(known) if rank(&baseline) < rank(known) => *known = baseline,
                Some(_) => {}
                None => best.push(baseline),
            }
        }
        best
    }

    /// A family's scheme on the most cells that the model's work pays for. A reference fixes the
    /// cells, and the steps must land on its frames.
    fn at_equal_work(&self, family: BaselineFamily, share: f64) -> Option<Scheme> {
        let on = |cells: usize| {
            let line = self
                .model
                .interior()
                .with_grid(Grid::new(cells, self.model.grid().period()).ok()?)
                .ok()?;
            let dt = lined_up(
                share * family.largest_step(&line, self.ends)?,
                &self.model,
                self.reference,
            );
            family.close(&line.with_dt(dt).ok()?, self.ends).ok()
        };
        let (mut cells, budget) = (self.model.grid().cells(), self.model.work());
        let mut scheme = on(cells)?;
        if self.reference.is_some() {
            return Some(scheme);
        }
        let least = scheme.least_points().max(2 * self.model.width() + 3);
        // Work grows as the cells squared where the flow sets the step, and cubed where diffusion does.
        for turn in 0..12 {
            let [cfl, diffusion] = scheme.step_numbers();
            let power = 2.0 + diffusion / (0.5 * cfl + diffusion);
            let wanted = ((cells as f64 * (budget / scheme.work()).powf(1.0 / power)) as usize)
                .clamp(least, MOST_CELLS);
            if wanted == cells || (turn > 3 && wanted > cells) {
                break;
            }
            (cells, scheme) = (wanted, on(wanted)?);
        }
        Some(scheme)
    }
}

impl BaselineFamily {
    fn name(self) -> String {
        match self {
            Self::Textbook(table, _) => table.name.into(),
            Self::Ghosts(stencil) => stencil.to_string(),
        }
    }

    /// The family's stencil on a periodic line, with the family's integrator.
    fn interior(self, line: &Scheme) -> Result<Scheme> {
        let (stencil, width) = match self {
            Self::Textbook(table, _) => (Classical::Centered, table.width),
            Self::Ghosts(stencil) => (stencil, line.width()),
        };
        let integrator =
            if stencil == Classical::Lagrange { Integrator::AB1 } else { Integrator::RK4 };
        Ok(line.with_weights(&line.classical_weights(stencil, width)?)?.with_integrator(integrator))
    }

    fn close(self, line: &Scheme, ends: [End; 2]) -> Result<Scheme> {
        match self {
            Self::Textbook(table, is_symmetric) => {
                table.close(&self.interior(line)?, ends, is_symmetric)
            }
            Self::Ghosts(_) => with_stable_ghosts(&self.interior(line)?, ends),
        }
    }

    /// The interior's largest step, or less if a textbook closure demands it. Ghosts adapt their degree to the step.
    fn largest_step(self, line: &Scheme, ends: [End; 2]) -> Option<f64> {
        let short = self.interior(&line.with_points(40.max(line.width())).ok()?).ok()?;
        if let Self::Ghosts(Classical::Lagrange) = self {
            return largest_lagrange_step(&short).map(|it| it.0);
        }
        let of_interior = largest_stable_step(&short)?;
        let Self::Textbook(..) = self else { return Some(of_interior) };
        let of_boundaries = eigenvalues(&self.close(&short.with_dt(of_interior).ok()?, ends).ok()?);
        let amplification = Amplification::of(short.stepping());
        let holds = |factor: f64| {
            of_boundaries.iter().all(|z| amplification.radius(z * factor) <= 1.0 + 1e-9)
        };
        Some(of_interior * bisect(0.0, 1.0, 1e-3, holds)).filter(|&dt| dt > 1e-3 * of_interior)
    }
}
