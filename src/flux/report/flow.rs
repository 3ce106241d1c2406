//! The flow of a run, written for other code.

use std::io::Write;
use std::path::Path;

use crate::core::{Error, Kind, Notes, Result, check_outputs, extension, npy_header, write_whole};
use crate::settings::{Call, Settings};

/// Writes the steady flow of some settings as a flux runs it, for an exported routine or the candle
/// module: an `.npy` array `(component, [z,] [y,] x)` of the velocities at the face after each cell.
pub fn save_flow(path: impl AsRef<Path>, settings: &Settings) -> Result<()> {
    flow_writer(path.as_ref(), settings)?()
}

/// Does all of [`save_flow`] that can be refused, and gives what then writes the file.
pub(crate) fn flow_writer(path: &Path, settings: &Settings) -> Result<impl FnOnce() -> Result<()>> {
    let name = "save-flow";
    settings.check(Call::Simulate, Kind::Transport)?;
    check_outputs(&[(name, Some(path))], settings.inputs())?;
    if extension(path, "npy") != "npy" {
        return Err(Error::invalid(name, path.display(), "must end in .npy"));
    }
    let problem = settings.transport_problem(&mut Notes::silent())?;
    let unsteady =
        || Error::invalid(name, path.display(), "takes a steady flow, and this one is not");
    let (faces, domain) = (problem.flow.steady().ok_or_else(unsteady)?, &problem.physics.domain);
    let shape: Vec<usize> =
        [faces.len()].into_iter().chain(domain.points().into_iter().rev()).collect();
    let components = faces.iter().zip(&domain.lines);
    let values: Vec<f64> =
        components.flat_map(|(speeds, line)| speeds.iter().map(|it| it * line.spacing())).collect();
    Ok(move || {
        write_whole(path, |writer| {
            let header = writer.write_all(&npy_header("<f8", &shape));
            let written = header.and_then(|()| {
                values.iter().try_for_each(|it| writer.write_all(&it.to_le_bytes()))
            });
            written.map_err(Error::writing(path))
        })
    })
}
