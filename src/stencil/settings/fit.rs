//! The coefficients that settings leave to the data.

use super::scheme::frame_dt;
use crate::core::{Error, Exact, Notes, Result, Short, join, rounded};
use crate::settings::Settings;
use crate::stencil::cases::{COEFFICIENTS, Cases, Fit, fit};

impl Settings {
    /// With `fit`, takes the coefficients that are not given from the data that is trained on.
    pub(crate) fn fit_to(&mut self, cases: &Cases, notes: &mut Notes) -> Result<()> {
        if self.fit != Some(true) {
            return Ok(());
        }
        let Cases::Recorded(recording) = cases else {
            return Err(Error::invalid("fit", "is given,", "but there is no `data` to fit"));
        };
        let kept = self.holdout().map_or(Ok(recording.clone()), |share| recording.kept(share))?;
        let period = kept.period().unwrap_or(self.plain_setup().period);
        let guess = self.speed_range.map_or(0.0, |[least, most]| 0.5 * (least + most));
        let slots = [
            &mut self.speed,
            &mut self.diffusivity,
            &mut self.nonlinearity,
            &mut self.dispersivity,
            &mut self.hyperdiffusivity,
        ];
        let Fit { values: fitted, errors } = fit(
            &kept,
            period,
            frame_dt(&kept)?,
            slots.each_ref().map(|slot| **slot),
            guess,
            notes,
        )?;
        let found = slots.into_iter().zip(COEFFICIENTS).zip(fitted).enumerate();
        // A higher term that is absent goes without saying, and between boundaries so does a nonlinear one.
        let usual = if kept.trajectories().has_ends { 2 } else { 3 };
        let found = found
            .filter(|(place, ((slot, _), value))| {
                slot.is_none() && (*place < usual || *value != 0.0)
            })
            .map(|it| it.1);
        let found =
            found.map(|((slot, name), value)| format!("`{name} = {}`", Exact(*slot.insert(value))));
        match join(found, " ") {
            none if none.is_empty() => {
                notes.note("every coefficient is given, so `fit` has none to find")
            }
            found => {
                notes.note(format!("the fit to the data gives {found}"));
                let each = COEFFICIENTS.into_iter().zip(errors).filter(|it| it.1 > 0.0);
                let each = join(
                    each.map(|(name, error)| format!("{name} ± {}", Short(rounded(error, 2)))),
                    ", ",
                );
                notes.extend_with_notes(
                    (!each.is_empty()).then(|| {
                        format!("the uncertainty of the fit, as standard errors, is {each}")
                    }),
                );
            }
        }
        Ok(())
    }
}
