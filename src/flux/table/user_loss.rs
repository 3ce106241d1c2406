//! The search for a table on a loss that the user supplies, and for the stable table nearest to a given one.

use super::stable_set::StableTables;
use super::training::{ExactForCubics, STAGES, gauss_newton, table_waves};
use super::weights::Table;
use crate::core::{
    Conditions, Error, Finished, Guarded, Prior, Result, StableSet, Tally, UserSearch,
    nearest_proved,
};
use crate::flux::stock::Transport;
use crate::settings::Settings;

/// The stages on a user's loss, which may have a large part that no table removes.
const TUNING: [f64; 4] = [0.1, 0.03, 0.01, 0.003];

impl Table {
    pub(crate) fn tuned(
        &self,
        loss: &Guarded<Transport>,
        tally: &mut Tally,
    ) -> Result<Finished<()>> {
        let (conditions, set, start) = self.search_space()?;
        let curvature = gauss_newton(&table_waves(&Settings::default(), None)?, &conditions).0;
        let prior = Some(Prior {
            anchor: self.values().into(),
            curvature,
            free: Vec::new(),
            counterpart: &|_| None,
        });
        let (starts, given) = (vec![(start, &TUNING[..])], Some(self.values().into()));
        UserSearch { conditions: &conditions, set, starts, given, prior }
            .run(loss, tally)?
            .ok_or_else(none_proved)
    }

    /// A certified table near this one, which is exact for cubics.
    pub(crate) fn repaired(&self) -> Result<Self> {
        let (conditions, set, start) = self.search_space()?;
        let nearest = nearest_proved(self.values(), &conditions, set, start, &STAGES)?;
        self.with_values(&nearest.ok_or_else(none_proved)?)
    }

    /// The conditions and the stable set of tables of this shape, and a point that lies in both. The set is convex,
    /// so the point is the first that is found inside it on the line from this table to QUICKEST.
    fn search_space(&self) -> Result<(ExactForCubics, StableTables, Vec<f64>)> {
        let [rows, powers] = self.shape();
        if rows < 3 || powers < 2 {
            let reason = "and being exact for cubics leaves nothing to learn below 3 rows and 2 powers; use a `width` of 5 or more";
            return Err(Error::invalid(
                "table",
                format!("has the shape {:?},", self.shape()),
                reason,
            ));
        }
        let quickest = Self::quickest(rows, powers)?;
        let (conditions, set) = (ExactForCubics::of(&quickest), StableTables::new(&quickest)?);
        let start = set.first_inside(&conditions.project(self.values()), quickest.values());
        Ok((conditions, set, start))
    }
}

fn none_proved() -> Error {
    Error::NoScheme {
        reason: "no table was proved stable; give another `init`, or leave it out".into(),
    }
}
