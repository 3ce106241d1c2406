//! The names, units and coordinates of a run's frames.

use std::collections::BTreeMap;

/// What a NetCDF file says of its frames.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct FrameLabels {
    /// The field, whose `values` are left empty.
    pub field: FrameVariable,
    /// The time of each frame, and then the coordinates in space.
    pub coordinates: Vec<FrameVariable>,
    /// The time's value at the start, and its change in a unit of the run's time.
    #[serde(skip)]
    pub(crate) clock: [f64; 2],
}

/// An array with named dimensions.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct FrameVariable {
    /// The array's name.
    pub name: String,
    /// The name of each axis, of which the last varies fastest.
    pub dimensions: Vec<String>,
    /// Attributes of the CF conventions, such as `units`.
    pub attributes: BTreeMap<&'static str, String>,
    /// The array's values.
    #[serde(skip)]
    pub values: Vec<f64>,
}

impl FrameLabels {
    /// The time coordinate of a frame, from its time in the run.
    pub(crate) fn time(&self, time: f64) -> f64 {
        self.clock[0] + self.clock[1] * time
    }

    pub(super) fn add_time(&mut self, time: f64) {
        let value = self.time(time);
        self.coordinates[0].values.push(value);
    }
}
