//! Which of a file's arrays are the components of its flow: by CF's standard names, and by the usual short names.

use crate::core::{Error, Result, join, shown};
use crate::data::{ArrayId, GridFile, leaf};

/// What models and archives call u, v and w.
const SHORT_NAMES: [&str; 16] = [
    "uo vo wo",
    "uos vos",
    "vozocrtx vomecrty vovecrtz",
    "uvel vvel wvel",
    "u_eastward v_northward",
    "ubar vbar",
    "water_u water_v",
    "ugos vgos",
    "ucur vcur",
    "ua va wa",
    "uas vas",
    "uwnd vwnd",
    "u10 v10",
    "ugrd vgrd",
    "uu vv ww",
    "ux uy uz",
];

/// The arrays along x, y and z, of which a file has at least the first.
pub(super) type Named = [Option<ArrayId>; 3];

/// The one set of components that a file has under other names than u, v and w.
pub(super) fn components_by_convention(file: &GridFile) -> Result<Option<Named>> {
    let by_short_name = SHORT_NAMES.iter().map(|names| {
        let mut found = names.split(' ').map(|name| file.find(name));
        [(); 3].map(|()| found.next().flatten())
    });
    let mut sets = Vec::<Named>::new();
    for set in by_short_name.chain(by_standard_name(file)) {
        let is_pair = set[0].is_some() && set[1].is_some();
        if is_pair && sets.iter().all(|it| it[0] != set[0]) {
            sets.push(set);
        }
    }
    // Whoever selects a level means the components that have levels.
    let is_cut = |set: &Named| set[0].is_some_and(|u| file.is_cut(u));
    if sets.iter().any(is_cut) {
        sets.retain(is_cut);
    }
    if let [] | [_] = sets[..] {
        return Ok(sets.pop().map(|[u, v, w]| [u, v, w.or(upward(file))]));
    }
    let spelled = |set: &Named| {
        let names = set[..2].iter().flatten().map(|&it| shown(&file.variable(it).name));
        format!("`flow_variables = {}`", join(names, ","))
    };
    let reason =
        format!("it has several flows; give {}", join(sets.iter().take(8).map(spelled), " or "));
    Err(Error::file(file.path(), reason))
}

/// The array whose standard name is that of a vertical velocity.
fn upward(file: &GridFile) -> Option<ArrayId> {
    let names = ["upward_sea_water_velocity", "upward_air_velocity"];
    file.arrays().find(|it| names.contains(&&*it.1.standard_name)).map(|it| it.0)
}

/// Pairs such as `eastward_wind` and `northward_wind`, or `sea_water_x_velocity` and `sea_water_y_velocity`.
/// An array that has no standard name may have one as its own.
fn by_standard_name(file: &GridFile) -> Vec<Named> {
    let is_speed =
        |label: &str| ["velocity", "wind", "current"].iter().any(|it| label.ends_with(it));
    let labels = file.arrays().map(|(array, it)| {
        let own = &it.standard_name;
        (array, if own.is_empty() { leaf(&it.name).to_lowercase() } else { own.clone() })
    });
    let mut speeds: Vec<_> = labels.filter(|it| is_speed(&it.1)).take(256).collect();
    let mut sets = Vec::new();
    for (u, label) in speeds.clone() {
        let turned = label.split('_').map(|word| match word {
            "eastward" => "northward",
            "zonal" => "meridional",
            "x" => "y",
            other => other,
        });
        let partner = join(turned, "_");
        let found = speeds.iter().position(|it| it.1 == partner && partner != label);
        sets.extend(found.map(|place| [Some(u), Some(speeds.remove(place).0), None]));
    }
    sets
}
