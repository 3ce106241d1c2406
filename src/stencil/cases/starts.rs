//! What each generated case starts from, once it has been spun up.

use std::f64::consts::PI;
use std::sync::Arc;

use num_complex::Complex64;

use super::generated::{Generated, SpunUp};
use crate::core::{Error, Result, Short, cancel, limits, threads, uniform};
use crate::stencil::problem::{BUMP_HEIGHT, Equation, Grid, Series, Spectral};
use crate::stencil::scheme::Scheme;

/// A spin-up has only to reach typical states, so its solver may be this rough until its last part.
const ROUGH: f64 = 1e-4;

/// The shapes that generated cases have.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Shapes {
    /// The paper's series, or a band.
    Series,
    /// Random waves among those that grow, for a chaotic equation.
    Growing,
    /// Pairs of solitons, for an equation with dispersion and no γ. Random series with the same spectrum train a
    /// far worse stencil.
    Solitons,
}

impl Generated {
    pub(crate) fn shapes(&self, scheme: &Scheme) -> Shapes {
        let equation = scheme.equation();
        let has_own =
            self.own_shapes && self.points_per_wavelength.is_none() && equation.is_stiff();
        if has_own && scheme.is_chaotic() {
            Shapes::Growing
        } else if has_own && equation.hyperdiffusivity() == 0.0 {
            Shapes::Solitons
        } else {
            Shapes::Series
        }
    }

    pub(crate) fn spin_up(&self, scheme: &Scheme) -> f64 {
        self.spin_up.unwrap_or(if scheme.is_chaotic() {
            25.0 / scheme.equation().growth_rate()
        } else {
            0.0
        })
    }

    /// Whether the cases are just the series of their [`coefficients`](Self::coefficients).
    fn is_plain(&self, scheme: &Scheme) -> bool {
        self.shapes(scheme) == Shapes::Series && self.spin_up(scheme) == 0.0
    }

    /// These cases, carrying their starts for this scheme if those need a spin-up.
    pub(crate) fn prepared(&self, scheme: &Scheme) -> Result<Self> {
        let spun_up = (!self.is_plain(scheme))
            .then(|| self.spun_up(scheme, || cancel::is_requested() || cancel::is_late()))
            .transpose()?;
        Ok(Self { spun_up, ..self.clone() })
    }

    /// Each case in turn.
    pub(crate) fn starts(&self, scheme: &Scheme) -> Result<Box<dyn Iterator<Item = Series>>> {
        if self.is_plain(scheme) {
            return Ok(Box::new(self.coefficients(scheme.grid()).map(Series::even)));
        }
        let all = self.spun_up(scheme, || cancel::check().is_err())?;
        Ok(Box::new((0..all.starts.len()).map(move |case| all.starts[case].clone())))
    }

    /// The least and the greatest value at the start. Later frames of a chaotic equation exceed them a little.
    pub(super) fn extremes(&self, scheme: &Scheme) -> Result<[f64; 2]> {
        let values = self.starts(scheme)?.flat_map(|case| case.values(scheme.grid()));
        let [low, high] = values.fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], it| {
            [low.min(it), high.max(it)]
        });
        Ok(match self.shapes(scheme) {
            // Solitons have one sign, and the waves round them and the bump may have the other.
            Shapes::Solitons => [low.min(-0.5 * high), high.max(-0.5 * low).max(BUMP_HEIGHT)],
            _ if scheme.is_chaotic() => [low - 0.05 * (high - low), high + 0.05 * (high - low)],
            _ => [low, high],
        })
    }

    fn spun_up(&self, scheme: &Scheme, is_interrupted: fn() -> bool) -> Result<Arc<SpunUp>> {
        let (equation, grid, time) = (*scheme.equation(), *scheme.grid(), self.spin_up(scheme));
        let problem = (Self { spun_up: None, ..self.clone() }, equation, grid);
        if let Some(own) = self.spun_up.as_ref().filter(|own| own.problem == problem) {
            return Ok(own.clone());
        }
        limits::SHAPED_VALUES.check(self.cases as f64 * grid.points() as f64)?;
        let draws = |case: usize| uniform(self.seed, case as u64);
        let first: Vec<Series> = match self.shapes(scheme) {
            Shapes::Series => self.coefficients(&grid).map(Series::even).collect(),
            Shapes::Growing => {
                (0..self.cases).map(|case| growing(&equation, &grid, draws(case))).collect()
            }
            Shapes::Solitons => {
                let widening =
                    |case: usize| if self.has_wide_solitons && case % 2 == 1 { 4.0 } else { 1.0 };
                (0..self.cases)
                    .map(|case| solitons(&equation, &grid, widening(case), draws(case)))
                    .collect()
            }
        };
        let run = |series: &Series| {
            if equation.is_linear() {
                return (equation.growth_rate() * time < 100.0)
                    .then(|| series.after(&equation, &grid, time));
            }
            let rough = Spectral::within(ROUGH, series, equation, grid)
                .until(is_interrupted)
                .at(0.95 * time)?;
            Spectral::new(if time > 0.0 { &rough } else { series }, equation, grid)
                .until(is_interrupted)
                .at(0.05 * time)
        };
        let reason = "is longer than the built-in solver can follow the cases; use less";
        let all = threads::map(&first, usize::MAX, run).into_iter().collect::<Option<_>>();
        let starts = all.ok_or_else(|| {
            if !is_interrupted() {
                Error::invalid("spin-up", Short(time), reason)
            } else if cancel::is_requested() {
                Error::Cancelled
            } else {
                let reason = "`time_limit` is up before the cases are spun up; allow more".into();
                Error::NoScheme { reason }
            }
        })?;
        Ok(Arc::new(SpunUp { problem, starts }))
    }
}

/// Random growing waves, of about the size that the nonlinear term lets them reach, and with the mean 0.
fn growing(equation: &Equation, grid: &Grid, phases: impl Iterator<Item = f64>) -> Series {
    let count = ((equation.last_growing() / grid.wavenumber(1)) as usize).clamp(1, grid.modes());
    let size = equation.chaotic_size() / (2.0 * count as f64).sqrt();
    let waves = phases.take(count).map(|phase| Complex64::from_polar(size, PI * phase));
    Series::new([Complex64::ZERO].into_iter().chain(waves).collect())
}

/// Two solitons (12 δ κ²/β) sech² κ(x − x₀), whose widths 1/κ are `widening` times 2.5 to 10 cells.
fn solitons(
    equation: &Equation,
    grid: &Grid,
    widening: f64,
    mut draws: impl Iterator<Item = f64>,
) -> Series {
    let mut draw = || draws.next().unwrap_or_default();
    let pair = [(); 2].map(|()| {
        ((0.25 + 0.15 * draw()) / (widening * grid.spacing()), 0.5 * draw() * grid.period())
    });
    // The transform of sech² κx is πk/κ² sinh(πk/2κ), which is below 1e-13 from k = 22κ.
    let coefficient = |mode: usize| -> Complex64 {
        let k = grid.wavenumber(mode);
        let one = |(kappa, place): (f64, f64)| {
            let shape =
                if mode == 0 { 2.0 * kappa } else { PI * k / (0.5 * PI * k / kappa).sinh() };
            Complex64::from_polar(
                12.0 * equation.dispersivity() / equation.nonlinearity() * shape / grid.period(),
                -k * place,
            )
        };
        pair.into_iter().map(one).sum()
    };
    Series::new((0..3 * grid.points() / 2).map(coefficient).collect())
}
