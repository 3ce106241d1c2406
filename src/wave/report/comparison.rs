//! `compare` for wave schemes.

use super::setup::Setup;
use crate::core::{Advice, Error, Kind, Notes, Page, Result, Short, cells, join, rounded};
use crate::driver::{Report, scheme_name};
use crate::settings::Settings;
use crate::wave::baselines::{Test, WaveContender, contest};
use crate::wave::model::Wave;

/// Wave schemes beside classical ones, by the work that each needs to reach a misfit.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct WaveComparison {
    /// Always `wave`.
    pub kind: Kind,
    /// What they were compared on: `plane` waves, a named medium, or a file.
    pub medium: String,
    /// The misfit that each has to reach.
    pub target_error: f64,
    /// The models, and then the best of each family, from the least work to the most.
    pub schemes: Vec<WaveContender>,
    /// What to know before relying on the comparison.
    #[serde(serialize_with = "crate::core::serialize_advice")]
    pub advice: Vec<Advice>,
}

const PLANE: &str = "plane";

impl WaveComparison {
    pub(crate) fn of(
        models: &[(&str, &Wave)],
        settings: &Settings,
        notes: &mut Notes,
    ) -> Result<Self> {
        let (first, target_error) = (models[0].1, settings.target_error.unwrap_or(0.01));
        if let Some((name, other)) =
            models.iter().find(|it| it.1.dimensions() != first.dimensions())
        {
            let reason = format!(
                "it is for {}-D, and the first model for {}-D",
                other.dimensions(),
                first.dimensions()
            );
            return Err(Error::file(name.as_ref(), reason));
        }
        // Finer grids of a named medium in three dimensions would take hours.
        let usual = if first.dimensions() == 3 { PLANE } else { "smooth" };
        let medium =
            settings.medium.as_ref().map_or(usual.into(), |it| it.name().display().to_string());
        let mut schemes = if medium == PLANE {
            if let Some(key) =
                settings.given().find(|key| !["medium", "target_error"].contains(&key.name))
            {
                return Err(key.refusal("plane waves have no use for it; give a `medium`"));
            }
            contest(models, &Test::of_plane_waves(first.dimensions(), first.band), target_error)?
        } else {
            let setup = Setup::new(first, settings, notes)?;
            let test = Test::of_shot(
                setup.original.as_ref().unwrap_or(&setup.shot),
                setup.sponge.clone(),
            )?;
            if settings.traces.is_some() {
                setup.run(None, settings)?;
            }
            contest(models, &test, target_error)?
        };
        schemes[models.len()..]
            .sort_by(|a, b| b.reached.cmp(&a.reached).then(a.work.total_cmp(&b.work)));
        Ok(Self { kind: Kind::Wave, medium, target_error, schemes, advice: notes.given() })
    }

    /// The work of a scheme over that of eighth-order Taylor weights, if both reach the target.
    fn share(&self, scheme: &WaveContender) -> Option<Short> {
        let taylor = self.schemes.iter().find(|it| !it.is_model && it.name == "taylor-8")?;
        (taylor.reached && scheme.reached).then(|| Short(rounded(scheme.work / taylor.work, 3)))
    }

    fn verdict(&self, model: &WaveContender) -> String {
        let (name, target) = (scheme_name(&model.name, true), Short(self.target_error));
        if !model.reached {
            return format!(
                "{name} does not reach a misfit of {target} on any grid; its least is {}.",
                Short(model.misfit)
            );
        }
        let classical =
            self.schemes.iter().find(|it| !it.is_model && it.name != "learned" && it.reached);
        let share = self.share(model).map_or(String::new(), |it| {
            format!(" with {it} of the work of eighth-order Taylor weights")
        });
        let rival = classical.map_or("No classical scheme reaches it".into(), |it| {
            format!(
                "The best classical scheme, {}, needs {} times the model's work",
                it.name,
                Short(rounded(it.work / model.work, 3))
            )
        });
        format!("{name} reaches a misfit of {target}{share}. {rival}.")
    }
}

impl Report for WaveComparison {
    fn advice(&self) -> &[Advice] {
        &self.advice
    }

    fn text(&self) -> String {
        let mut report = Page::new(join(
            self.schemes.iter().filter(|it| it.is_model).map(|it| self.verdict(it)),
            "\n",
        ));
        let test = if self.medium == PLANE {
            "plane waves, which flatter any fitted scheme".into()
        } else {
            format!("traces in the medium {}", self.medium)
        };
        report.row("misfit", format!("relative L2 error of {test}"));
        report.row(
            "work",
            "multiply-adds on each scheme's own cheapest grid; share is the work over taylor-8's",
        );
        let mut rows = vec![cells![
            "scheme", "ppw", "cfl", "widths", "proved", "misfit", "work", "share", "seconds"
        ]];
        rows.extend(self.schemes.iter().map(|it| {
            let or_dash = |value: Option<Short>| value.map_or("-".into(), |it| it.to_string());
            cells![
                scheme_name(&it.name, it.is_model),
                Short(rounded(it.peak_ppw, 3)),
                Short(rounded(it.cfl, 3)),
                format!("{}, {}", it.width, it.correction_width),
                if it.certified { "yes" } else { "no" },
                Short(rounded(it.misfit, 3)),
                Short(rounded(it.work, 3)),
                or_dash(self.share(it)),
                or_dash(it.seconds.map(|it| Short(rounded(it, 2)))),
            ]
        }));
        report.table(&rows);
        report.text
            + "\n  ppw is the points in the slowest peak wavelength. learned is what `stencilfit train` gives for that grid, step and widths.\n  \
            fit means least-squares weights. transforms is one pass, with the time-dispersion transforms of the source and the\n  \
            traces: that serves if you want only traces, and leaves the field itself dispersed.\n"
    }
}
