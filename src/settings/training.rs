//! The method and the budget that settings describe.

use std::path::Path;
use std::time::{Duration, Instant};

use super::classical::Classical;
use super::declared::Settings;
use crate::core::{Kind, Method, Result};

impl Settings {
    /// The kind of model that is asked for.
    pub(crate) fn kind(&self) -> Kind {
        self.kind.unwrap_or(Kind::Stencil)
    }

    /// The file that `init` names, unless it names a stencil. A name wins over a file of that name, which `./name` reaches.
    pub(crate) fn init_file(&self) -> Option<&Path> {
        let is_a_name = |text: &str| text == "noise" || text.parse::<Classical>().is_ok();
        self.init.as_deref().filter(|init| !is_a_name(&init.to_string_lossy()))
    }

    /// The settings with the `kind` of any model that they start from, unless they name a kind.
    pub(crate) fn with_kind_of_init(&self) -> Result<Self> {
        let file = self.init_file().filter(|path| self.kind.is_none() && path.exists());
        Ok(Self { kind: file.map(Kind::of_file).transpose()?.or(self.kind), ..self.clone() })
    }

    pub(crate) fn method(&self) -> Method {
        self.method.unwrap_or(Method::Stable)
    }

    /// When `time_limit` is up, from now.
    pub(crate) fn deadline(&self) -> Option<Instant> {
        Instant::now().checked_add(Duration::try_from_secs_f64(self.time_limit?).ok()?)
    }

    pub(crate) fn max_iterations(&self) -> usize {
        self.max_iterations.unwrap_or(self.method().iterations())
    }

    pub(crate) fn unroll(&self) -> usize {
        self.unroll.unwrap_or(9)
    }
}
