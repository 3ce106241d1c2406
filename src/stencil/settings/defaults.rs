//! The defaults that a release may change. A study records them, so that it goes on as it began.

use serde::{Deserialize, Serialize};

use crate::core::Method;
use crate::settings::Settings;

/// The generated cases of the stable method, where no `decay` is given.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Defaults {
    decay: f64,
    case_points: Option<usize>,
    /// The least width that `case_points` caps. On a fine grid, rounding swamps a wide stencil's error on smooth
    /// cases. A narrower stencil's error stays above rounding, and the cap would only lose the longest waves.
    capped_from_width: usize,
    /// Whether training chooses what the settings leave open: the integrator, the step, the degree of exactness, and
    /// between the learned stencil and the classical ones.
    #[serde(default)]
    pub chooses: bool,
}

impl Defaults {
    pub(crate) const CURRENT: Self =
        Self { decay: 8.0, case_points: Some(301), capped_from_width: 9, chooses: true };
    /// The defaults of a study of format 1, which records none.
    pub(crate) const FORMAT_1: Self =
        Self { decay: 4.0, case_points: None, capped_from_width: 0, chooses: false };

    /// Fills in the settings of a training that these defaults apply to.
    ///
    /// The defaults do not apply to a nonlinear equation, which makes short waves that smooth cases
    /// would not show in a few steps.
    pub(crate) fn fill_in(self, settings: &mut Settings) {
        let Settings { data, decay, points_per_wavelength: band, .. } = &*settings;
        let (setup, is_open) =
            (settings.plain_setup(), data.is_none() && decay.is_none() && band.is_none());
        if is_open && settings.method() == Method::Stable && setup.nonlinearity == 0.0 {
            settings.decay = Some(self.decay);
            if setup.width >= self.capped_from_width {
                settings.case_points = settings.case_points.or(self.case_points);
            }
        }
    }
}
