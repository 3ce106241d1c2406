//! The cases that settings describe.

use crate::core::{Band, Error, Exact, Notes, Result, differs, shown, within};
use crate::data::{Data, ReadOptions};
use crate::settings::{Section, Settings};
use crate::stencil::cases::{Cases, Generated, Recording};
use crate::stencil::model::Model;

impl Settings {
    /// The share of a file that is held out, if any is.
    pub(crate) fn holdout(&self) -> Option<f64> {
        self.holdout.filter(|&share| share != 0.0)
    }

    /// The band that is asked for, or else the one that the model was trained on.
    pub(crate) fn band_for(&self, model: &Model) -> Result<Option<Band>> {
        self.points_per_wavelength.map_or(Ok(model.band()), |ends| Band::new(ends).map(Some))
    }

    /// The cases where there is no `data`.
    pub(crate) fn generated(&self) -> Generated {
        let default = Generated::default();
        Generated {
            cases: self.cases.unwrap_or(default.cases),
            decay: self.decay.unwrap_or(default.decay),
            points_per_wavelength: self.points_per_wavelength,
            case_points: self.case_points,
            seed: self.seed.unwrap_or(default.seed),
            spin_up: self.spin_up,
            own_shapes: self.decay.is_none(),
            has_wide_solitons: false,
            spun_up: None,
        }
    }

    /// The cases of a loss, for the scheme of a model or else for that of the settings.
    pub(crate) fn open_cases(&self, model: Option<&Model>, notes: &mut Notes) -> Result<Cases> {
        let (dt, period) = match model.map(Model::scheme) {
            Some(scheme) => (Some(scheme.dt()), Some(scheme.grid().period())),
            None => (self.dt, self.line_period()),
        };
        let Some(recording) = self.open(self.data.as_ref(), model, dt, period, notes)? else {
            self.refuse_boundary_data()?;
            return Ok(self.generated().into());
        };
        if self.seed.is_some() && !self.wants_boundaries() {
            notes.note("the cases come from a file, so `seed` affects only `init = noise`");
        }
        Ok(recording.into())
    }

    /// Opens `data`, if there is any, as the settings for files say. `dt` and `period` are given
    /// where they are settled already.
    pub(crate) fn open(
        &self,
        data: Option<&Data>,
        model: Option<&Model>,
        dt: Option<f64>,
        period: Option<f64>,
        notes: &mut Notes,
    ) -> Result<Option<Recording>> {
        let Some(data) = data else {
            return match self.given().find(|key| key.section == Section::File) {
                Some(key) => Err(key.refusal("there is no file of data for it to apply to")),
                None => Ok(None),
            };
        };
        let substeps =
            self.substeps.map(|count| within("substeps", count, 1, 10_000)).transpose()?;
        let ends = model.map_or_else(|| self.ends(), |model| Ok(model.scheme().grid().ends()))?;
        ends.map(|_| self.check_beside_boundaries()).transpose()?;
        let of_model = model.map(Model::measures).unwrap_or_default();
        let options = ReadOptions {
            has_ends: ends.is_some(),
            is_start: self.initial.is_some(),
            variable: self.variable.clone(),
            axes: self.axes.clone(),
            repeated_end: self.repeated_end,
            cases: self.cases,
            frames: self.frames.map(|[first, end]| first..end),
            coarsen: self.coarsen,
            resample: self.resample,
            frame_dt: self.frame_dt,
            period,
            measures: [0, 1].map(|k| of_model[k].clone()),
        };
        let mut recording = Recording::read(data, &options, notes)?;
        let file = recording.trajectories();
        self.check_centres(ends, file)?;
        if model.is_some_and(|it| !it.scheme().equation().is_linear()) {
            let mut probe = [1.0];
            if file.measures[2].convert(&mut probe, &of_model[2]).is_err() || probe != [1.0] {
                let [ours, theirs] = [&file.measures[2], &of_model[2]]
                    .map(|it| shown(it.units.as_deref().unwrap_or_default()));
                let reason = format!(
                    "its values are in {ours}, and this nonlinear model was trained on {theirs}; convert them"
                );
                return Err(Error::file(file.path(), reason));
            }
        }
        let stated = |k: usize| {
            if file.measures[k].units.is_some() { &file.measures[k] } else { &of_model[k] }
        };
        self.note_insulated_ends(ends, notes);
        recording.boundary_data = self
            .boundary_data(ends, ([0, 1, 2].map(|k| stated(k).clone()), file.origin), notes)?
            .into();
        let Some(dt) = dt.filter(|dt| dt.is_finite() && *dt > 0.0) else {
            return Ok(Some(recording));
        };
        match (recording.frame_dt(), substeps) {
            (Some(gap), Some(count)) if differs(dt * count as f64, gap) => {
                let reason = format!(
                    "steps of {} do not make the frame spacing {}; leave it out",
                    Exact(dt),
                    Exact(gap)
                );
                Err(Error::invalid("substeps", count, reason))
            }
            (None, None) if let Some(model) = model => {
                // A model that took one step a frame goes on doing so with another step.
                let recorded = model.frame_dt().filter(|&gap| differs(gap, model.scheme().dt()));
                let (gap, why) = match recorded {
                    Some(gap) => (gap, "as those that the model was trained on"),
                    None => (dt, "which is one step"),
                };
                if recording.frames() > 1 {
                    notes.note(format!(
                        "the data has no t, so its frames are taken to be {} apart, {why}; `frame_dt` says otherwise",
                        Exact(gap)
                    ));
                }
                Ok(Some(recording.or_frame_dt(gap)))
            }
            _ => Ok(Some(recording.or_frame_dt(dt * substeps.unwrap_or(1) as f64))),
        }
    }
}
