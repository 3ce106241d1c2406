//! The checks that follow from the declarations alone.

use super::declaration::{Call, Section};
use super::declared::Settings;
use super::key::Key;
use crate::core::{Error, Kind, Method, Result, Short, positive};

impl Settings {
    /// The settings that have a value.
    pub(crate) fn given(&self) -> impl Iterator<Item = &'static Key> {
        Key::all().filter(|key| (key.slot)(self).is_given())
    }

    /// The files that the settings name, which nothing may be written over.
    pub(crate) fn inputs(&self) -> impl Iterator<Item = &std::path::Path> {
        Key::all().filter(|key| !key.usage.is_output).flat_map(|key| key.paths(self))
    }

    /// Refuses all that the declarations rule out for a call on this kind of model.
    pub(crate) fn check(&self, call: Call, kind: Kind) -> Result<()> {
        if let Some(other) = self.kind.filter(|&other| other != kind) {
            let own = match kind {
                Kind::Stencil => "a stencil".into(),
                Kind::Transport | Kind::Monotone => format!("a {kind} flux"),
                Kind::Wave => "a wave scheme".into(),
            };
            let reason = format!("is not the kind of this call or model, {own}");
            return Err(Error::invalid("kind", other, reason));
        }
        match kind {
            Kind::Stencil => self.check_stencil(call),
            Kind::Transport | Kind::Monotone => self.check_flux(call, kind),
            Kind::Wave => self.check_wave(call),
        }?;
        self.check_values(call)
    }

    /// The settings to [`check`](Self::check) for a training on the user's loss. They lack `init`, which every kind then
    /// takes. A setting that describes the built-in loss is refused.
    pub(crate) fn beside_user_loss(&self) -> Result<Self> {
        const KEPT: [&str; 9] = [
            "kind",
            "units",
            "method",
            "max_iterations",
            "time_limit",
            "init",
            "exact_degree",
            "symmetric",
            "seed",
        ];
        self.check_stable_method("takes no loss of your own; leave it out")?;
        match self.given().find(|key| {
            ![Section::Scheme, Section::Wave].contains(&key.section) && !KEPT.contains(&key.name)
        }) {
            Some(key) => {
                Err(key.refusal("a training on your own loss has no use for it; leave it out"))
            }
            None => Ok(Self { init: None, ..self.clone() }),
        }
    }

    fn check_stencil(&self, call: Call) -> Result<()> {
        let is_of_others = |key: &&Key| key.is_taken_by(call) && !key.serves_stencils_in(call);
        if let Some(key) = self.given().find(is_of_others) {
            let owner = if key.usage.flux_calls.contains(&call) { "flux" } else { "wave scheme" };
            return Err(
                key.refusal(format!("{call} takes it only for a {owner}, and this is no {owner}"))
            );
        }
        let (points, period) = (self.points.as_ref(), self.period.as_ref());
        points.map(|points| points.each("points", 1)).transpose()?;
        period.map(|period| period.each("period", 1)).transpose().map(drop)
    }

    fn check_flux(&self, call: Call, kind: Kind) -> Result<()> {
        if let Some(key) =
            self.given().find(|key| key.usage.flux_kind.is_some_and(|own| own != kind))
        {
            return Err(key.refusal(format!("a {kind} flux has no use for it; leave it out")));
        }
        let is_of_stencil =
            |key: &&Key| key.is_taken_by(call) && !key.usage.flux_calls.contains(&call);
        if let Some(key) = self.given().find(is_of_stencil) {
            let is_made = matches!(call, Call::Train | Call::New | Call::Gradcheck)
                && key.section == Section::Scheme;
            return Err(key.refusal(if is_made {
                "a flux belongs to no equation, grid, speed or step; leave it out".into()
            } else {
                format!("{call} has no use for it with a flux; leave it out")
            }));
        }
        self.check_stable_method("learns only stencils; leave it out")
    }

    fn check_wave(&self, call: Call) -> Result<()> {
        match self
            .given()
            .find(|key| key.is_taken_by(call) && !key.usage.wave_calls.contains(&call))
        {
            Some(key) => {
                Err(key
                    .refusal(format!("{call} has no use for it with a wave scheme; leave it out")))
            }
            None => self.check_stable_method("learns only stencils; leave it out"),
        }
    }

    fn check_stable_method(&self, refusal: &str) -> Result<()> {
        match self.method() {
            Method::Stable => Ok(()),
            Method::Paper => Err(Error::invalid("method", Method::Paper, refusal)),
        }
    }

    fn check_values(&self, call: Call) -> Result<()> {
        for key in self.given() {
            let (name, slot, usage) = (&key.hyphenated, (key.slot)(self), &key.usage);
            if !key.is_taken_by(call) {
                return Err(key.refusal(format!("{call} has no use for it; leave it out")));
            }
            let excluded = |other: &&Key| usage.excludes.contains(&other.name);
            if !usage.excludes.is_empty()
                && let Some(other) = self.given().find(excluded)
            {
                let reason = format!("with `{}`; keep one of them", other.name);
                return Err(Error::invalid(name, "cannot be used", reason));
            }
            if let Some(owner) = usage.method.filter(|&it| it != self.method() && slot.has_effect())
            {
                let value = match (slot.number(), slot.json().as_str()) {
                    (Some(number), _) => Short(number).to_string(),
                    (_, name) => name.unwrap_or("is set, but").into(),
                };
                return Err(Error::invalid(
                    name,
                    value,
                    format!("applies only to `method = {owner}`"),
                ));
            }
            if usage.positive
                && let Some(value) = slot.number()
            {
                positive(name, value)?;
            }
        }
        Ok(())
    }
}
