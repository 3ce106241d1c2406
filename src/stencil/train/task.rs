//! All that decides the result of a training.

use std::time::Instant;

use super::choice::{chosen_degree, chosen_integrator, chosen_step};
use super::init::Init;
use crate::core::{Between, Error, Method, Notes, Optimizer, Result, Short};
use crate::settings::{Classical, End, Engine, Settings};
use crate::stencil::cases::{Cases, Generated, Recording};
use crate::stencil::scheme::Scheme;
use crate::stencil::settings::Defaults;
use crate::stencil::setup::{Setup, Step};

/// The boundaries that a task asks for.
#[derive(Clone)]
pub(crate) struct Boundaries {
    pub kinds: [End; 2],
    /// The data that the error is reported on. It is not periodic, so nothing is learned from it.
    pub recording: Option<Recording>,
}

/// Settings, with the files that they name opened.
#[derive(Clone)]
pub(crate) struct Task {
    pub setup: Setup,
    pub cases: Cases,
    /// The decay of the generated cases that a target is judged on. It is the decay of `cases` only if
    /// the user gave one: the smoother default of training would let through a step that fails on ordinary shapes.
    pub judged_decay: f64,
    pub init: Option<Init>,
    /// Any boundaries. `setup` and `cases` are then the interior's, on a periodic line of as many cells.
    pub ends: Option<Boundaries>,
    /// Whether training may choose what the settings leave open, and which of its choices it has made.
    pub chooses: bool,
    pub has_chosen_integrator: bool,
    pub has_chosen_degree: bool,
    pub has_chosen_step: bool,
    /// When the training's time is up.
    pub deadline: Option<Instant>,
    /// The settings, for all that the other fields do not say.
    pub settings: Settings,
}

impl Task {
    /// The task that the settings describe. It reuses the spin-up of any `earlier` cases that are of the same problem.
    pub(crate) fn of(
        settings: &Settings,
        defaults: Defaults,
        earlier: Option<&Generated>,
        notes: &mut Notes,
    ) -> Result<Self> {
        let deadline = settings.deadline();
        let (judged_decay, mut settings) = (settings.generated().decay, settings.clone());
        defaults.fill_in(&mut settings);
        let kinds = settings.ends()?;
        let mut cases = settings.open_cases(None, notes)?;
        if let Cases::Generated(own) = &mut cases {
            own.has_wide_solitons = defaults.chooses;
            own.spun_up = earlier.and_then(|earlier| earlier.spun_up.clone());
        }
        settings.fit_to(&cases, notes)?;
        let seed = settings.seed.unwrap_or_default();
        let init =
            settings.init.as_deref().map(|name| Init::named(name, seed, notes)).transpose()?;
        let chooses = defaults.chooses;
        let (integrator, degree) = if chooses {
            let of_data = cases.recording().map(|it| settings.plain_setup().for_recording(it));
            (
                chosen_integrator(&settings, of_data.map(|it| it.period / it.points as f64)),
                chosen_degree(&settings),
            )
        } else {
            (None, None)
        };
        let (has_chosen_integrator, has_chosen_degree) = (integrator.is_some(), degree.is_some());
        settings.integrator = settings.integrator.or(integrator);
        settings.exact_degree = settings.exact_degree.or(degree);
        let mut setup = settings.setup_for(&mut cases, notes)?;
        if has_chosen_integrator {
            // A wrong call is refused before anything is said of it.
            setup.classical(Classical::CenteredOrder(2))?;
            notes.note(format!("no integrator is named, so {} is chosen; `integrator` names the one that your solver has", setup.integrator));
        }
        let step = if chooses {
            chosen_step(&setup, &settings, cases.recording(), has_chosen_integrator)?
        } else {
            None
        };
        if let Some(dt) = step {
            setup.step = Step::Dt(dt);
            if let Some(count) = cases
                .recording()
                .and_then(Recording::frame_dt)
                .map(|gap| (gap / dt).round())
                .filter(|&count| count > 1.0)
            {
                notes.note(format!(
                    "the frames are too far apart for one step, so it takes `substeps = {count}`"
                ));
            }
        }
        let mut ends = kinds.map(|kinds| Boundaries { kinds, recording: None });
        if let (Some(ends), Cases::Recorded(recording)) = (&mut ends, &cases) {
            notes.note("with boundaries, the weights are learned from exact waves; the data sets the grid and the step, and the error is measured on it");
            ends.recording = Some(recording.clone());
            let mut without = Settings { data: None, cases: None, ..settings.clone() };
            defaults.fill_in(&mut without);
            cases = without.generated().into();
        }
        Ok(Self {
            setup,
            cases,
            judged_decay,
            init,
            ends,
            chooses,
            has_chosen_integrator,
            has_chosen_degree,
            has_chosen_step: step.is_some() && has_chosen_integrator,
            deadline,
            settings,
        })
    }

    /// The data that was given, whether or not it is learned from.
    pub(crate) fn data(&self) -> Option<&Recording> {
        self.ends.as_ref().map_or(self.recording(), |ends| ends.recording.as_ref())
    }

    /// The data that is learned from.
    pub(crate) fn recording(&self) -> Option<&Recording> {
        self.cases.recording()
    }

    pub(super) fn engine(&self, scheme: &Scheme) -> Engine {
        Engine::or_default(self.settings.engine, scheme)
    }

    pub(crate) fn learns_alpha(&self) -> bool {
        self.settings.learn_alpha == Some(true)
    }

    pub(crate) fn is_symmetric(&self) -> bool {
        self.settings.symmetric == Some(true) || self.conserves_heat()
    }

    /// Whether the task is for a rod between two Neumann boundaries, whose closures are to conserve heat.
    pub(crate) fn conserves_heat(&self) -> bool {
        self.chooses && self.ends.as_ref().is_some_and(|ends| ends.kinds == [End::Neumann; 2])
    }

    /// The problem, with the weights that training starts from.
    pub(crate) fn start(&self, notes: &mut Notes) -> Result<Scheme> {
        self.check()?;
        let centred = self.setup.classical(Classical::CenteredOrder(2))?;

        let (cfl, reach) = (centred.fastest().cfl(), centred.reach());
        if self.chooses
            && self.settings.method() == Method::Stable
            && self.settings.target_error.is_none()
            && cfl > reach as f64 * (1.0 + 1e-12)
        {
            let reason = format!(
                "a wave crosses {} cells in a step, and a step reaches only {reach}, so no stencil can follow it; use a smaller step or a larger `width`",
                Short(cfl)
            );
            return Err(Error::NoScheme { reason });
        }
        match &self.init {
            Some(init) => init.apply(&centred, self.learns_alpha(), notes),
            None => Ok(centred),
        }
    }

    /// The task for the part that is trained on, and the part that is held out. Frames of unknown
    /// spacing are one step of `start` apart, whatever other steps are tried.
    pub(crate) fn split(&self, start: &Scheme) -> Result<(Self, Option<Recording>)> {
        if let Some(all) = self.ends.as_ref().and_then(|ends| ends.recording.clone()) {
            let all = all.or_frame_dt(start.dt());
            let held =
                self.settings.holdout().map_or(Ok(all.clone()), |share| all.held_out(share))?;
            return Ok((self.clone(), Some(held)));
        }
        match (self.recording(), self.settings.holdout()) {
            (Some(_), None) if self.settings.target_error.is_some() => Err(Error::invalid(
                "holdout",
                "is missing,",
                "but `target_error` needs data that it has not trained on; give a share such as 0.2",
            )),
            (_, None) => Ok((self.clone(), None)),
            (None, Some(share)) => {
                Err(Error::invalid("holdout", Short(share), "applies only with `data`"))
            }
            (Some(recording), Some(share)) => {
                let (kept, held) = recording.clone().or_frame_dt(start.dt()).split(share)?;
                Ok((Self { cases: kept.into(), ..self.clone() }, Some(held)))
            }
        }
    }

    /// Refuses a setting that would be ignored.
    fn check(&self) -> Result<()> {
        let Self { setup, settings, .. } = self;

        if let Some(range) = setup.speed_range
            && setup.nonlinearity == 0.0
            && settings.method() != Method::Stable
        {
            let reason = "applies only to `method = stable`";
            return Err(Error::invalid("speed-range", Between(range), reason));
        }
        if self.learns_alpha() {
            setup.integrator.check_learnable()?;
        }
        let is_adam = settings.optimizer == Some(Optimizer::Adam);
        let Settings { learning_rate, min_line_step: floor, until, target_error, .. } = *settings;
        let refuse = |name, value: Option<f64>, reason: &str| {
            value.map_or(Ok(()), |value| Err(Error::invalid(name, Short(value), reason)))
        };
        if is_adam {
            refuse("min-line-step", floor, "does not apply to Adam, which has no line search")?;
        } else {
            refuse("learning-rate", learning_rate, "applies only to `optimizer = adam`")?;
        }
        refuse(
            "min-line-step",
            floor.filter(|&it| it > 1.0),
            "is above 1, the longest step tried",
        )?;
        if target_error.is_none() {
            refuse("until", until, "applies only with `target_error`")?;
        }
        Ok(())
    }
}
