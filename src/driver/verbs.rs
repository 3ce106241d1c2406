//! Each verb, once for all families: it checks the settings and the outputs, gathers advice, and heeds a cancellation.

use std::ops::ControlFlow;
use std::path::Path;
use std::sync::Arc;

use super::family::Family;
use super::frames::Sink;
use super::gradients::Gradients;
#[cfg(feature = "cli")]
use crate::core::Figure;
use crate::core::{
    Advice, Cancel, Error, Format, Kind, Listener, Notes, Progress, Result, UserLoss, cancel,
    check_outputs,
};
use crate::settings::{Call, Settings};

/// Follows a call: it can cancel the call, and hear advice as that arises. The default does neither.
#[derive(Clone, Default)]
pub struct Monitor {
    /// Ends the call early.
    pub cancel: Cancel,
    listener: Option<Listener>,
}

impl Monitor {
    /// A monitor that is told each piece of advice at once, and so also before any error that it explains.
    pub fn listening(listener: impl Fn(&Advice) + Send + Sync + 'static) -> Self {
        Self { listener: Some(Arc::new(listener)), ..Self::default() }
    }

    pub(crate) fn notes(&self) -> Notes {
        Notes::heard_by(self.listener.clone())
    }
}

/// One call, before it is known for which family.
pub(crate) struct Driver<'a>(pub &'a Settings, pub Monitor);

impl<'a> Driver<'a> {
    pub(crate) fn new(settings: &'a Settings) -> Self {
        Self(settings, Monitor::default())
    }

    fn run<T>(
        &self,
        call: Call,
        kind: Kind,
        work: impl FnOnce(&Settings, &mut Notes) -> Result<T>,
    ) -> Result<T> {
        let Self(settings, monitor) = self;
        settings.check(call, kind)?;
        check_outputs(&[("traces", settings.traces.as_deref())], settings.inputs())?;
        monitor.cancel.scope(call == Call::Train, settings.deadline()).enter(|| {
            cancel::check()?;
            let result = work(settings, &mut monitor.notes())?;
            // A report leaves out a baseline whose run fails, and must not pass for whole if that was why.
            cancel::check().map(|()| result)
        })
    }

    /// `Break` from `on_progress` is a [request](Cancel::request) to cancel.
    pub(crate) fn train<F: Family>(
        &self,
        on_progress: impl FnMut(&Progress) -> ControlFlow<()>,
    ) -> Result<F::Summary> {
        self.run(Call::Train, F::kind_for(self.0), |settings, notes| {
            F::train(settings, &mut self.watcher(on_progress), notes)
        })
    }

    /// Trains on the user's loss. The settings' `kind` defaults to that of their `init`.
    pub(crate) fn train_on<F: Family>(
        &self,
        loss: UserLoss<F::Module>,
        on_progress: impl FnMut(&Progress) -> ControlFlow<()>,
    ) -> Result<F::Summary> {
        let settings = &self.0.with_kind_of_init()?;
        Driver(&settings.beside_user_loss()?, self.1.clone()).run(
            Call::Train,
            F::kind_for(settings),
            |_, notes| F::train_on(settings, loss, &mut self.watcher(on_progress), notes),
        )
    }

    fn watcher(
        &self,
        mut on_progress: impl FnMut(&Progress) -> ControlFlow<()>,
    ) -> impl FnMut(&Progress) {
        move |progress| {
            if on_progress(progress).is_break() {
                self.1.cancel.request();
            }
        }
    }

    pub(crate) fn classical<F: Family>(&self) -> Result<F::Summary> {
        self.run(Call::New, F::kind_for(self.0), F::classical)
    }

    pub(crate) fn inspect<F: Family>(&self, model: &F) -> Result<F::Inspection> {
        self.run(Call::Inspect, model.kind(), |settings, notes| model.inspection(settings, notes))
    }

    pub(crate) fn simulate<F: Family>(
        &self,
        model: &F,
        sink: Option<Sink>,
    ) -> Result<F::Simulation> {
        match (&sink, self.0.every) {
            (Some(Sink::File(path)), _) => check_outputs(
                &[("output", Some(path)), ("traces", self.0.traces.as_deref())],
                self.0.inputs(),
            )?,
            (None, Some(every)) => {
                let reason = "applies only where frames are written; give an output for them";
                return Err(Error::invalid("every", every, reason));
            }
            _ => {}
        }
        self.run(Call::Simulate, model.kind(), |settings, notes| {
            model.simulation(sink, settings, notes)
        })
    }

    pub(crate) fn compare<F: Family>(&self, models: &[(&str, &F)]) -> Result<F::Comparison> {
        let (_, first) = models.first().ok_or_else(no_models)?;
        self.run(Call::Compare, first.kind(), |settings, notes| {
            F::comparison(models, settings, notes)
        })
    }

    pub(crate) fn export<F: Family>(&self, model: &F, path: &Path) -> Result<F::Export> {
        self.run(Call::Export, model.kind(), |settings, notes| {
            check_outputs(&[("output", Some(path))], settings.inputs())?;
            match Format::of(path, settings.format)? {
                Format::Devito if model.kind() != Kind::Wave => Err(Error::invalid(
                    "format",
                    Format::Devito,
                    "is written only for a wave scheme; use a table",
                )),
                format => model.write(format, path, settings, notes),
            }
        })
    }

    pub(crate) fn gradcheck<F: Family>(&self, model: Option<&F>) -> Result<Gradients> {
        let kind = model.map_or(F::kind_for(self.0), F::kind);
        self.run(Call::Gradcheck, kind, |settings, notes| {
            Gradients::of(kind, F::subject(model, settings, notes)?, settings, notes)
        })
    }

    #[cfg(feature = "cli")]
    pub(crate) fn plot<F: Family>(&self, model: &F, name: &str) -> Result<Figure> {
        self.run(Call::Plot, model.kind(), |settings, notes| model.figure(name, settings, notes))
    }
}

pub(crate) fn no_models() -> Error {
    Error::invalid("models", "is empty;", "give at least one")
}
