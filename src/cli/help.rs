//! What the help says of a flag: one line in `-h` if most people need the flag, and all of it in `--help`, by kind of model.

use clap::Arg;

use crate::settings::{Call, Key};

const FOR_A_STENCIL: &str = "For a stencil";
const FOR_A_FLUX: &str = "For a flux (--kind transport or monotone)";
const FOR_WAVES: &str = "For a wave scheme (--kind wave)";
const FOR_SEVERAL: &str = "For several kinds";
pub(super) const HEADINGS: [&str; 4] = [FOR_SEVERAL, FOR_A_STENCIL, FOR_A_FLUX, FOR_WAVES];

/// `whole` is all that there is to say of the setting in this call.
pub(super) fn with_help(flag: Arg, key: &Key, call: Call, mut whole: String) -> Arg {
    let families = [
        (key.serves_stencils_in(call), "stencil", FOR_A_STENCIL),
        (key.usage.flux_calls.contains(&call), "flux", FOR_A_FLUX),
        (key.usage.wave_calls.contains(&call), "wave", FOR_WAVES),
    ];
    let (names, headings): (Vec<_>, Vec<_>) =
        families.into_iter().filter(|it| it.0).map(|it| (it.1, it.2)).unzip();

    let heading = match headings[..] {
        [only] => only,
        _ => {
            whole += &format!(" [for: {}]", names.join(", "));
            FOR_SEVERAL
        }
    };
    let line = one_line(key.name, call);
    // The shells' completions show the short help, hidden or not.
    flag.help(line.map_or(whole.clone(), String::from))
        .hide_short_help(line.is_none())
        .long_help(whole)
        .help_heading(heading)
}

/// The short help of a setting, if most people who make this call need it.
fn one_line(setting: &str, call: Call) -> Option<&'static str> {
    use Call::*;
    Some(match (setting, call) {
        ("kind", _) => "stencil, transport, monotone or wave [default: stencil]",
        ("data", Train) => "Learn from the trajectories in this file",
        ("fit", _) => "Take the equation's coefficients from --data",
        ("left", Train) => "dirichlet, neumann or outflow [default: periodic]",
        ("right", Train) => "The right end's condition, likewise",
        ("coarsen", Train) => "Keep every K-th point of the data",
        ("holdout", Train) => "Keep this share of the data for testing",
        ("speed", Train | New) => "Advection speed c [default: 1]",
        ("speed", Export) => "Export the weights for this one speed",
        ("diffusivity", Train | New | Gradcheck) => "Diffusivity ν [default: 0]",
        ("points", Train | New) => "Grid points [default: 101]",
        ("width", Train | New) => "Points in the stencil, an odd number",
        ("integrator", Train) => "ab1 to ab5, or rk2 to rk4 [default: chosen]",
        ("integrator", New) => "ab1 to ab5, or rk2 to rk4 [default: ab2]",
        ("cfl", Train | New) => "The time step, as a Courant number",
        ("stencil", New) => "A classical scheme, such as centered, upwind or lagrange",
        ("w1", New) => "First-derivative weights of your own, for h = 1",
        ("w2", New) => "Second-derivative weights of your own, for h = 1",
        ("until", Simulate) => "The time at which to stop; in a real flow, in seconds",
        ("initial", Simulate) => "Start from this field",
        ("reference", Simulate | Compare) => "Measure the error against these frames",
        ("all", _) => "List every classical scheme, and not only the best",
        ("points_per_wavelength", Inspect) => "Report the error across this band of waves",
        ("format", _) => "json, csv, npz, py, c, f90, m or devito [default: by --output]",
        ("against", _) => "Judge the gradient in this file",
        ("from_dump", _) => "Take the case from this dump",
        ("unroll", Gradcheck) => "Steps in the loss [default: 9]",
        ("flow", _) => "A file of velocities, or a test such as rotation or swirl",
        ("at", Simulate) => "Release the tracer at this place",
        ("radius", Simulate) => "Its radius, in the file's coordinates or in degrees",
        ("select", Simulate) => "Take one level or time of a file, as in depth=0",
        ("free_surface", Simulate) => "Make the top a free surface",
        ("medium", Train) => "A file of wave speeds to make the scheme for",
        ("medium", Simulate | Compare | Plot) => {
            "A file of wave speeds, or the test smooth or layers"
        }
        ("frequency", Train | Simulate) => "The peak frequency of the source",
        ("source", Simulate) => "The place of the source",
        ("receivers", Simulate) => "A table with the places of the receivers",
        ("traces", Simulate) => "Write what the receivers record to this file",
        _ => return None,
    })
}
