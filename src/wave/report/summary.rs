//! What `train`, `new` and `inspect` say of a wave scheme.

use serde::{Serialize, Serializer};
use serde_json::json;

use crate::core::{
    Advice, Certificate, Exact, Kind, Notes, Page, Short, Training, join, radius, rounded_down,
};
use crate::driver::{Report, describe_training};
use crate::wave::model::{Purpose, Wave};
use crate::wave::scheme::WaveScheme;
use crate::wave::settings::advised_cfl;
use crate::wave::stability::{WaveStability, proved_cfl};

/// A misfit from which a result is called poor.
pub(super) const POOR: f64 = 0.1;

/// A wave scheme with its proof and its error.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct WaveSummary {
    /// The scheme.
    pub wave: Wave,
    /// Its stability.
    pub stability: WaveStability,
    /// The relative L2 error of plane Ricker pulses at the end of a run, on the grid and at the speeds that it was made for.
    pub misfit: f64,
    /// The misfit of Taylor's weights with the same passes and step, if they are stable there.
    pub taylor_misfit: Option<f64>,
    /// What to know before relying on the scheme.
    pub advice: Vec<Advice>,
}

impl WaveSummary {
    pub(crate) fn of(wave: Wave, notes: &mut Notes) -> Self {
        let (scheme, band) = (&wave.scheme, wave.band);
        let (stability, misfit) = (WaveStability::of(scheme), band.misfit(scheme));
        let taylor = WaveScheme::taylor(scheme.dimensions, scheme.cfl, scheme.reaches());
        let taylor_misfit = WaveStability::of(&taylor).stable.then(|| band.misfit(&taylor));
        // Accuracy falls off from a little beyond the default step.
        let cfl = advised_cfl(scheme, band)
            .filter(|it| scheme.cfl > 1.025 * it)
            .map(|it| rounded_down(it, 2));
        let is_poor = misfit > POOR || cfl.is_some() && wave.training.is_some();
        notes.extend(unproved(scheme, &stability));
        if stability.stable && is_poor {
            let is_tuned = wave.training.as_ref().is_some_and(Training::is_on_user_loss);
            if is_tuned {
                let misfit = Short(misfit);
                notes.note(format!(
                    "plane waves have a misfit of {misfit} across the model's band, which your loss need not hold"
                ));
            } else {
                notes.add(Advice::LargeMisfit { misfit, cfl, has_one_pass: scheme.b.is_empty() });
            }
        }
        Self { wave, stability, misfit, taylor_misfit, advice: notes.given() }
    }
}

pub(super) fn unproved(scheme: &WaveScheme, stability: &WaveStability) -> Option<Advice> {
    (!stability.certified).then(|| Advice::UnprovedWaves {
        stable: stability.stable,
        cfl: proved_cfl(scheme, scheme.cfl),
    })
}

pub(super) fn describe_scheme(scheme: &WaveScheme, report: &mut Page) {
    let passes = match scheme.widths() {
        [wide, 1] => format!("one pass of width {wide}"),
        [wide, narrow] => format!("two passes of widths {wide} and {narrow}"),
    };
    report.row(
        "scheme",
        format!(
            "leapfrog in {}-D, {passes}, Courant number {}",
            scheme.dimensions,
            Short(scheme.cfl)
        ),
    );
}

pub(super) fn proof_in_words(stability: &WaveStability) -> String {
    match stability.certificate {
        Certificate::Proved if stability.sponge => {
            "no energy is gained in any medium up to that Courant number, with or without a sponge"
                .into()
        }
        Certificate::Proved => {
            "no energy is gained in any medium up to that Courant number, without a sponge".into()
        }
        Certificate::Grows { growth, speed, .. } => {
            format!(
                "a wave grows {} times a step where the Courant number is {}",
                radius(growth),
                Short(speed)
            )
        }
        _ => {
            "none; a scan finds no growth in uniform media, which says nothing of rough ones".into()
        }
    }
}

impl Report for WaveSummary {
    fn advice(&self) -> &[Advice] {
        &self.advice
    }

    fn text(&self) -> String {
        let (Self { wave, stability, .. }, band) = (self, self.wave.band);
        let error = format!(
            "plane waves have a misfit (relative L2 error) of {} after {} periods",
            Short(self.misfit),
            Short(band.periods)
        );
        let mut report = Page::new(match (stability.certified, stability.stable) {
            (true, _) => format!("Certified stable in every medium; {error}."),
            (false, true) => format!("NOT certified; {error}."),
            (false, false) => "UNSTABLE.".into(),
        });
        describe_scheme(&wave.scheme, &mut report);
        let waves = format!(
            "a Ricker pulse with {} points in its slowest peak wavelength, and speeds from 1 to {}",
            Short(band.peak_ppw),
            Short(band.speed_ratio)
        );
        report.row("made for", waves);
        report.row("proof", proof_in_words(stability));
        let taylor =
            self.taylor_misfit.map_or("are unstable".into(), |it| format!("have {}", Short(it)));
        report.row(
            "misfit",
            format!("{} at the worst speed; Taylor's weights {taylor}", Short(self.misfit)),
        );
        for (name, weights) in [("first pass, a", wave.a()), ("second pass, b", wave.b())]
            .into_iter()
            .filter(|it| !it.1.is_empty())
        {
            report.row(name, join(weights.iter().copied().map(Exact), ","));
        }
        wave.training()
            .into_iter()
            .for_each(|training| describe_training(training, false, &mut report));
        report.text
    }
}

impl Serialize for WaveSummary {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        struct Keys<'a> {
            kind: Kind,
            #[serde(flatten)]
            purpose: Purpose,
            width: usize,
            correction_width: usize,
            a: &'a [f64],
            b: &'a [f64],
            stability: &'a WaveStability,
            evaluation: serde_json::Value,
            training: Option<&'a Training>,
            #[serde(serialize_with = "crate::core::serialize_advice")]
            advice: &'a [Advice],
        }
        let (Self { wave, stability, advice, .. }, [width, correction_width]) =
            (self, self.wave.scheme.widths());
        let evaluation = json!({ "misfit": self.misfit, "taylor_misfit": self.taylor_misfit });
        let (purpose, a, b, training) = (wave.purpose(), wave.a(), wave.b(), wave.training());
        Keys {
            kind: Kind::Wave,
            purpose,
            width,
            correction_width,
            a,
            b,
            stability,
            evaluation,
            training,
            advice,
        }
        .serialize(serializer)
    }
}
