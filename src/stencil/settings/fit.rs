//! The coefficients that settings leave to the data.

use super::scheme::frame_dt;
use crate::core::{Error, Exact, Notes, Result, join};
use crate::settings::Settings;
use crate::stencil::cases::{COEFFICIENTS, Cases, fit};
use crate::stencil::problem::Grid;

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
        let grid = Grid::new(kept.points(), kept.period().unwrap_or(self.plain_setup().period))?;
        let guess = self.speed_range.map_or(0.0, |[least, most]| 0.5 * (least + most));
        let slots = [
            &mut self.speed,
            &mut self.diffusivity,
            &mut self.nonlinearity,
            &mut self.dispersivity,
            &mut self.hyperdiffusivity,
        ];
        let fitted =
            fit(&kept, &grid, frame_dt(&kept)?, slots.each_ref().map(|slot| **slot), guess, notes)?;
        let found = slots.into_iter().zip(COEFFICIENTS).zip(fitted).enumerate();
        // A higher term that is absent goes without saying.
        let found = found
            .filter(|(place, ((slot, _), value))| slot.is_none() && (*place < 3 || *value != 0.0))
            .map(|it| it.1);
        let found =
            found.map(|((slot, name), value)| format!("`{name} = {}`", Exact(*slot.insert(value))));
        match join(found, " ") {
            none if none.is_empty() => {
                notes.note("every coefficient is given, so `fit` has none to find")
            }
            found => notes.note(format!("the fit to the data gives {found}")),
        }
        Ok(())
    }
}
