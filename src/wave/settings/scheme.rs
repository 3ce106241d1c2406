//! The scheme and the band that settings ask for.

use crate::core::{Error, Notes, Result, Short, limits, positive, rounded, rounded_down};
use crate::settings::{Classical, Settings};
use crate::wave::band::WaveBand;
use crate::wave::scheme::WaveScheme;
use crate::wave::stability::proved_cfl;

/// The Courant number up to which a second pass of this reach keeps its accuracy. One pass has only its stability limit.
pub(crate) fn advised_cfl(like: &WaveScheme, band: WaveBand) -> Option<f64> {
    let diagonal = [None, Some(0.85)].get(like.b.len()).copied().unwrap_or(Some(1.35))?;
    Some((diagonal / (like.dimensions as f64).sqrt()).min(band.quiet_cfl()))
}

impl Settings {
    /// Refuses what the proof does not cover.
    pub(crate) fn check_wave_equation(&self) -> Result<()> {
        let uncovered = |name: &str| match name {
            "density" => {
                Some("a wave scheme and its proof are for a constant density; leave it out")
            }
            "pml" if self.pml == Some(true) => Some(
                "the proof does not cover a perfectly matched layer; an open edge has a sponge",
            ),
            _ => None,
        };
        self.given().find_map(|key| Some(key.refusal(uncovered(key.name)?))).map_or(Ok(()), Err)
    }

    /// The number of dimensions and the band, from a medium or else from their own settings.
    pub(crate) fn wave_band(&self, notes: &mut Notes) -> Result<(usize, WaveBand)> {
        self.check_wave_equation()?;
        let (dimensions, periods) =
            (self.dimensions.unwrap_or(2), self.periods.unwrap_or(WaveBand::DEFAULT.periods));
        crate::core::within("dimensions", dimensions, 1, 3)?;
        let peak_ppw = self.peak_ppw.unwrap_or(WaveBand::DEFAULT.peak_ppw);
        if self.medium.is_none() {
            let of_medium =
                ["frequency", "spacing", "period", "points", "variable", "axes", "select"];
            if let Some(key) = self.given().find(|key| of_medium.contains(&key.name)) {
                return Err(key.refusal("it describes a `medium`, and there is none"));
            }
            let [slowest, fastest] =
                self.speed_range.unwrap_or([1.0, WaveBand::DEFAULT.speed_ratio]);
            let speed_ratio = fastest / positive("speed-range", slowest)?;
            return Ok((dimensions, WaveBand { peak_ppw, speed_ratio, periods }.checked()?));
        }
        if self.frequency.is_none() && self.named_medium().is_none() {
            return Err(Error::invalid(
                "frequency",
                "is missing;",
                "give the source's peak frequency with the `medium`",
            ));
        }
        let given = self.given_medium(self.dimensions, notes)?;
        let frequency = self.wave_frequency(&given, peak_ppw)?;
        let spacing = self.run_spacing(&given, frequency, peak_ppw)?;
        let medium = super::medium::on_run_grid(&given, spacing, frequency)?.unwrap_or(given);
        let band = WaveBand::in_medium(&medium, frequency, periods);
        notes.note(format!(
            "the medium has {} points in the slowest peak wavelength, and a speed ratio of {}",
            Short(band.peak_ppw),
            Short(band.speed_ratio)
        ));
        Ok((medium.lines.len(), band.checked()?))
    }

    pub(crate) fn wave_width(&self) -> usize {
        self.width.unwrap_or(9)
    }

    /// The reaches of the passes. A second pass has the reach `narrow` unless its width is given.
    fn wave_reaches(&self, narrow: usize) -> Result<[usize; 2]> {
        let reach = |name, width: usize, least: usize| {
            let is_allowed = width % 2 == 1 && (least..=limits::WAVE_WIDTH).contains(&width);
            is_allowed.then_some(width / 2).ok_or_else(|| {
                Error::invalid(
                    name,
                    width,
                    format!("is no odd number from {least} to {}", limits::WAVE_WIDTH),
                )
            })
        };
        Ok([
            reach("width", self.wave_width(), 3)?,
            reach("correction-width", self.correction_width.unwrap_or(2 * narrow + 1), 1)?,
        ])
    }

    /// Taylor's weights at the widths and the Courant number that a training is to have.
    pub(crate) fn wave_to_train(
        &self,
        (dimensions, band): (usize, WaveBand),
    ) -> Result<WaveScheme> {
        let WaveScheme { a, b, .. } = WaveScheme::taylor(dimensions, 1.0, self.wave_reaches(2)?);
        let like = WaveScheme::new(dimensions, 1.0, a, b)?;
        let cfl = self.cfl.or(advised_cfl(&like, band)).unwrap_or_else(|| usual_cfl(&like, band));
        WaveScheme::new(dimensions, cfl, like.a, like.b)
    }

    /// The classical or the given weights.
    pub(crate) fn wave_as_given(
        &self,
        (dimensions, band): (usize, WaveBand),
    ) -> Result<WaveScheme> {
        let (a, b) = if let Some(a) = &self.a {
            (a.clone(), self.b.clone().unwrap_or_default())
        } else if self.b.is_some() {
            return Err(Error::invalid("b", "is given without `a`;", "give both"));
        } else {
            let WaveScheme { a, b, .. } =
                WaveScheme::taylor(dimensions, 1.0, self.classical_reaches()?);
            (a, b)
        };
        let like = WaveScheme::new(dimensions, 1.0, a, b)?;
        WaveScheme::new(
            dimensions,
            self.cfl.unwrap_or_else(|| usual_cfl(&like, band)),
            like.a,
            like.b,
        )
    }

    fn classical_reaches(&self) -> Result<[usize; 2]> {
        let Some(stencil) = self.stencil else { return self.wave_reaches(2) };
        let refusal = |reason| Err(Error::invalid("stencil", stencil, reason));
        let [wide, narrow] =
            self.wave_reaches(if stencil == Classical::LaxWendroff { 2 } else { 0 })?;
        match stencil {
            Classical::LaxWendroff if narrow == 0 => {
                refusal("has a second pass; use a `correction_width` of 3 or more")
            }
            Classical::Centered | Classical::CenteredOrder(_) if narrow > 0 => {
                refusal("has one pass; use lax-wendroff")
            }
            Classical::LaxWendroff | Classical::Centered => Ok([wide, narrow]),
            Classical::CenteredOrder(order)
                if order % 2 == 0
                    && (2..limits::WAVE_WIDTH).contains(&order)
                    && self.width.is_none_or(|it| it == order + 1) =>
            {
                Ok([order / 2, 0])
            }
            _ => refusal("is no wave scheme of this width; use centered or lax-wendroff"),
        }
    }
}

/// The advised Courant number, or a lower one if only that is proved for these weights.
fn usual_cfl(scheme: &WaveScheme, band: WaveBand) -> f64 {
    let advised = advised_cfl(scheme, band).unwrap_or(limits::WAVE_CFL[1]);
    match proved_cfl(scheme, advised) {
        Some(proved) if proved < advised => rounded_down(proved, 2).max(limits::WAVE_CFL[0]),
        Some(proved) => proved,
        None => rounded(advised.min(1.0), 2),
    }
}
