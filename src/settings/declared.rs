//! The one declaration of each setting. Its doc comment is its help too.

use std::path::PathBuf;

use super::choices::{Divergence, End, Engine, FluxForm, Placement, Precision, Shape};
use super::classical::Classical;
use super::declaration::Call::{Compare, Export, Gradcheck, Inspect, New, Plot, Simulate, Train};
use super::declaration::{Call, Declaration, Section, key, settings};
use super::per_axis::PerAxis;
use super::value::Value;
use crate::core::{Format, Integrator, Kind, Method, Optimizer};
use crate::data::{Axis, BoundaryData, Data};

/// The calls that carry a field through a flow.
const RUNS: &[Call] = &[Simulate, Compare, Plot];
const MAKES: &[Call] = &[Train, New, Gradcheck];
/// The calls that take a medium.
const IN_MEDIA: &[Call] = &[Train, New, Gradcheck, Simulate, Compare, Plot];
/// The help of what `train` takes to describe data, in the calls that run a model on that data.
const AS_THE_MODEL: &str = "As given to train, for the same data; it must be the model's";
const OF_THE_DATA: &str =
    "The data's period or length in place of the file's, as in train; it must be the model's";

settings! {
    /// What to do, as plain data. Each field is a flag of the command and, if training takes it, a
    /// key of a study. The same settings give the same bytes either way.
    ///
    /// Start from the default, in which nothing is given, and set fields; or read JSON or TOML with
    /// serde. A call refuses a setting that it has no use for.
    Settings;

    Other {
        /// stencil: for one equation, grid and step on a line; transport: a flux for any flow in one
        /// to three dimensions; monotone: one that makes no new extrema; wave: leapfrog for the wave
        /// equation in any medium [default: stencil]
        kind: Kind = key("KIND").of(Train).of(New).of(Gradcheck).flux(MAKES).wave(MAKES);
        /// The ReLU units of a monotone flux, from 1 to 6 [default: 3]
        units: usize = key("COUNT").flux(&[Train, Gradcheck]).if_flux_is(Kind::Monotone);
        /// Start from the first frames of this file in place of the test profile
        initial: Data = key("FILE").of(Simulate).flux(RUNS)
            .meaning("the field to start from, as ([z,] [y,] x)")
            .wave_as(RUNS, "a field at rest, on the medium's cells");
        /// Start from the first frames of this file, and measure the error against the rest
        reference: Data = key("FILE").of(Simulate).excludes(&["initial", "points_per_wavelength"])
            .also(Compare, "Rank by the error against the trajectories in this file")
            .flux(RUNS).meaning("frames as (t, [z,] [y,] x), to start from and measure against");
        /// u or u_x at the left end: a number, or a file of times and values [default: at a Dirichlet
        /// end, that column of the data, or the value at the start; else 0]
        left_data: BoundaryData = key("VALUE|FILE").of(Simulate).of(Compare).of(Train);
        /// u or u_x at the right end: a number, or a file of times and values [default: at a Dirichlet
        /// end, that column of the data, or the value at the start; else 0]
        right_data: BoundaryData = key("VALUE|FILE").of(Simulate).of(Compare).of(Train);
        /// Write the frames 0, K, 2K, … only [default: 1]
        every: usize = key("K").of(Simulate).flux(&[Simulate]).meaning("the last frame too")
            .wave_as(&[Simulate], "the last frame too");
        /// List every classical scheme, and not only those that are best for their work
        all: bool = key("BOOL").of(Compare).flux(&[Compare]);
        /// json, csv or npz; or a solver: py, c, f90 or m [default: the output's extension]
        format: Format = key("FORMAT").of(Export).flux(&[Export])
            .wave_as(&[Export], "json, csv, npz, py, c, or devito for an operator");
        /// Judge the numbers in this text, JSON, .npy or .npz file: the gradient by w1, then by w2 and any others
        against: Data = key("FILE").of(Gradcheck).flux(&[Gradcheck])
            .meaning("the gradient by its weights, row by row")
            .wave_as(&[Gradcheck], "the gradient by a and then by b");
        /// Take the scheme and the frames from this dump of an earlier check
        from_dump: PathBuf = key("FILE").of(Gradcheck);
        /// Find the size of the convolution layer's δ at each step back in time
        deltas: bool = key("BOOL").of(Gradcheck);
    }

    Training {
        /// stable: proved stable, or checked if nonlinear; paper: plain BFGS from centred
        /// differences, often unstable [default: stable]
        method: Method = key("METHOD").flux(&[Train]).wave(&[Train]);
        /// spectral, physical or stock: three ways to compute the same loss [default: spectral, if
        /// the equation is linear, else physical]
        engine: Engine = key("ENGINE");
        /// Most iterations in all, or for each step that `target_error` tries [default: 100000, or
        /// 1000 for the paper's method]
        max_iterations: usize = key("COUNT").flux(&[Train]).wave(&[Train]);
        /// Stop after this long, with the best result so far
        time_limit: f64 = key("SECONDS").positive().flux(&[Train]).wave(&[Train]);
        /// Start from a stencil that `new` knows, from a model file, or from seeded `noise`
        init: PathBuf = key("NAME|MODEL");
        /// Take the coefficients of the equation that are not given from a fit to `data`
        fit: bool = key("BOOL");
        /// Learn the multistep coefficients α too, and keep the better result
        learn_alpha: bool = key("BOOL")
            .also(Gradcheck, "Check the gradient by α too; a model with its own α gets that anyway");
        /// bfgs, descent or adam, for the paper's method [default: bfgs]
        optimizer: Optimizer = key("NAME").only(Method::Paper);
        /// Adam's learning rate [default: 1e-3]
        learning_rate: f64 = key("RATE").positive();
        /// Step length below which the paper's line search gives up [default: 1e-5]
        min_line_step: f64 = key("LENGTH").only(Method::Paper).positive();
        /// Keep the stencil exact for polynomials up to this degree, which is below the width less 1
        /// [default: for Burgers' equation the width less 5, and at least 2; else 0]
        exact_degree: usize = key("M");
        /// Keep w1 odd, w2 even and so on, so that one stencil serves speeds of both signs
        symmetric: bool = key("BOOL").only(Method::Stable);
        /// Find the largest step whose error on unseen cases, relative to the signal, stays below this
        target_error: f64 = key("E").only(Method::Stable).positive()
            .excludes(&["dt", "cfl", "dt_factor", "substeps"])
            .wave_as(&[Compare], "the misfit that each wave scheme has to reach [default: 0.01]");
        /// How long `target_error` has to hold [default: 20 crossings, less with diffusion, or all
        /// held-out frames]
        until: f64 = key("TIME").positive().also(
            Simulate,
            "Stop at the step nearest this time [default: the end of a reference; else 20 \
             crossings, or less with diffusion]",
        ).flux(RUNS).meaning("end at exactly this time [default: the end of the flow's test, of a \
                              reference or of an unsteady flow]")
            .wave_as(RUNS, "stop at the step nearest this time [default: the model's periods]");
    }

    Weights {
        /// centered or upwind, of the highest order that the width allows; or with an order, as in
        /// centered-2 or upwind-1; or tam-webb, tam-revised, or bogey-bailly-9, -11 or -13; or
        /// lagrange, the one-step scheme that interpolates, which implies ab1
        stencil: Classical = key("NAME").excludes(&["w1", "w2", "w3", "w4"]).flux(&[New])
            .meaning("lagrange; or for a monotone one upwind, mc, superbee or order-5 [default: order-5]")
            .wave_as(&[New, Gradcheck], "centered, which has one pass, or lax-wendroff [default: lax-wendroff]");
        /// First-derivative weights for h = 1, left to right
        w1: Vec<f64> = key("A,B,C");
        /// Second-derivative weights for h = 1, left to right
        w2: Vec<f64> = key("A,B,C");
        /// Third-derivative weights for h = 1, left to right
        w3: Vec<f64> = key("A,B,C");
        /// Fourth-derivative weights for h = 1, left to right
        w4: Vec<f64> = key("A,B,C");
    }

    Scheme {
        /// Advection speed c, of either sign [default: 1, or 0 with `nonlinearity` or a higher term]
        speed: f64 = key("C")
            .also(Export, "Export a linear model's weights for this one speed, and run the proof for it")
            .flux(RUNS).meaning("the speed of `flow = uniform` [default: 1]");
        /// Diffusivity ν, which may be negative with `hyperdiffusivity` [default: 0]
        diffusivity or "nu": f64 = key("NU").flux(RUNS);
        /// δ of the term −δ u_xxx, as in Korteweg-de Vries [default: 0]
        dispersivity: f64 = key("DELTA");
        /// γ of the term −γ u_xxxx, as in Kuramoto-Sivashinsky [default: 0]
        hyperdiffusivity: f64 = key("GAMMA");
        /// Coefficient β of the nonlinear term u²/2, which makes it Burgers' equation [default: 0]
        nonlinearity: f64 = key("BETA");
        /// conservative, or split, which keeps Σu² too [default: split with δ or γ, else conservative]
        flux: FluxForm = key("FORM");
        /// Serve every speed in this range; `speed` then defaults to its middle, or to its fastest if
        /// it crosses 0
        speed_range: [f64; 2] = key("A..B")
            .wave_as(MAKES, "the slowest and the fastest speed, of which only the ratio matters [default: 1..3]");
        /// The left end: dirichlet (u is given), neumann (u_x is) or outflow [default: periodic]
        left: End = key("END").also(Simulate, AS_THE_MODEL).also(Compare, AS_THE_MODEL);
        /// The right end: dirichlet (u is given), neumann (u_x is) or outflow [default: periodic]
        right: End = key("END").also(Simulate, AS_THE_MODEL).also(Compare, AS_THE_MODEL);
        /// Period of the domain, or its length between ends [default: a file's, or 1]
        period or "length": PerAxis<f64> = key("P").also(Simulate, OF_THE_DATA).also(Compare, OF_THE_DATA).flux(RUNS)
            .meaning("the size of the box, or one an axis as 2x1 [default: a file's, or 1]")
            .wave_as(IN_MEDIA, "the size of the medium's box in place of its coordinates, as in 24x12");
        /// Grid points in one period, or from end to end with both included [default: 101]
        points: PerAxis<usize> = key("N").short('N')
            .also(Simulate, "Use this many grid points in place of the model's").also(Compare, AS_THE_MODEL)
            .flux(RUNS).meaning("the cells, or one number an axis as 128x64 [default: a file's, or 64]")
            .wave_as(IN_MEDIA, "resample the medium to so many cells on its shortest side, or on each as 168x84");
        /// Points in the stencil, an odd number [default: 11]
        width: usize = key("WIDTH").short('n').flux(MAKES).meaning("9 by default, or 5 or 7 if it is monotone")
            .wave_as(MAKES, "the width of the first pass, 9 by default");
        /// ab1 to ab5 (Adams-Bashforth), rk2 (Heun), rk3 (Shu-Osher) or rk4 [default: train chooses
        /// ab1 for a linear equation at one speed, else ab4 or rk4; otherwise ab2, or rk4 for KdV and KS]
        integrator: Integrator = key("NAME");
        /// Multistep coefficients of your own, newest first, which sum to 1 [default: the integrator's]
        alpha: Vec<f64> = key("A,B");
        /// Time step
        dt: f64 = key("DT").excludes(&["cfl", "dt_factor"])
            .also(Simulate, "Use this time step in place of the model's").also(Compare, AS_THE_MODEL)
            .wave_as(RUNS, "a shorter step than the model's");
        /// Time step as the CFL number |c| dt/h
        cfl: f64 = key("CFL").excludes(&["dt_factor"]).flux(RUNS)
            .meaning("the largest Courant number along any axis, at most 1 [default: 0.9]")
            .wave_as(IN_MEDIA, "the Courant number at the fastest speed [default: a model's; else 1.35/√d, or what the passes allow]");
        /// Time step as a multiple of the largest that second-order centred differences can take
        /// [default: chosen with the integrator; else 1, or 0.4 for KdV and KS]
        dt_factor: f64 = key("FACTOR");
    }

    Cases {
        /// Steps in the loss [default: 9]
        unroll: usize = key("Q").short('Q').flux(&[Train, Gradcheck])
            .meaning("256 if it is monotone, or then 16 to check its gradient")
            .wave_as(&[Gradcheck], "the steps of a run, but at most 256");
        /// Number of cases [default: 10, or all of a file]
        cases: usize = key("T").short('T')
            .also(Simulate, "Use only this many cases of the file")
            .also(Compare, "Use only this many cases of the file")
            .flux(&[Train, Gradcheck]).if_flux_is(Kind::Monotone).meaning("only if it is monotone [default: 64]");
        /// Generated cases have amplitudes that fall as 1/η^p [default: 8 for the stable method
        /// on a linear equation, else 4]
        decay: f64 = key("P").short('p').excludes(&["data"]);
        /// Make generated cases on at most N points, at the same spacing [default: 301 with the default
        /// decay of 8 and a width of 9 or more]
        case_points: usize = key("N").excludes(&["data", "points_per_wavelength"]);
        /// Generate cases with equal power across this band, in place of `decay`
        #[serde(deserialize_with = "super::value::open_range")]
        points_per_wavelength or "ppw": [f64; 2] = key("A..B").excludes(&["data", "decay"])
            .also(Inspect, "Report the error across this band [default: the one that the model was \
                trained on]")
            .also(Compare, "Rank by the error across this band, in place of that on the test profile \
                [default: the first model's band]")
            .flux(&[Train, Inspect, Gradcheck]).if_flux_is(Kind::Transport)
            .meaning("the upper end may be left out [default: 6..]");
        /// Run generated cases this long before using them [default: 25/σ for a chaotic equation whose
        /// waves grow at the rate σ, else 0]
        spin_up: f64 = key("TIME").excludes(&["data"]);
        /// Seed of the generated cases [default: 0]
        seed: u64 = key("SEED").flux(&[Train, Gradcheck]).if_flux_is(Kind::Monotone);
        /// Learn from the trajectories in this npy, npz, NetCDF, HDF5, Matlab, spreadsheet or text file
        data: Data = key("FILE");
    }

    File {
        /// The array that holds the solution [default: the only one that can]
        variable: String = key("NAME").flux(RUNS)
            .wave_as(IN_MEDIA, "the array that holds the speeds");
        /// The order of the array's axes, as in x,t or case,t,x [default: by the file's x and t, else case,t,x]
        axes: Vec<Axis> = key("AXES").flux(RUNS)
            .meaning("as in t,y,x [default: by the files, else ([t,] [z,] [y,] x)]")
            .wave_as(IN_MEDIA, "as in x,z [default: by the files, else ([z,] [y,] x)]");
        /// Whether the last point is the first one again, and is to be dropped [default: by the values]
        repeated_end: bool = key("BOOL");
        /// Keep every K-th point
        coarsen: usize = key("K");
        /// Interpolate the frames onto N points, trigonometrically
        resample: usize = key("N").excludes(&["coarsen"]);
        /// Use the frames A to B − 1 only
        frames: [usize; 2] = key("A..B").flux(RUNS);
        /// Time between frames [default: by the file's t, else the step times `substeps`]
        frame_dt: f64 = key("TIME").flux(RUNS)
            .meaning("the time between the frames of a reference, or of a flow without t");
        /// Take K steps from one frame to the next [default: in train, as many as are needed; else 1]
        substeps: usize = key("K");
        /// Hold out this share: the last cases, or the last frames of one. Training avoids it, and
        /// errors are measured on it
        holdout: f64 = key("SHARE");
    }
    Flow {
        /// uniform or varying, on a line; rotation, swirl or eddies, in a plane; rotation-3d; or a file
        /// with u, v and w, or psi. Repeat it for components, masks and metrics in several files [default: rotation]
        flow: Data = key("NAME|FILE").flux(RUNS).repeatable();
        /// Take one entry of each of these dimensions, by its index from 0, as in level=1,month=0; -1 is the last
        select: Vec<String> = key("NAME=INDEX").flux(RUNS).repeatable().wave(IN_MEDIA);
        /// gaussian, bell, zalesak or jiang-shu [default: bell in a plane, else gaussian]
        shape: Shape = key("NAME").flux(RUNS).excludes(&["initial", "reference"]);
        /// Put the shape at this place, in the file's coordinates, such as a longitude and a latitude
        at: Vec<f64> = key("X,Y[,Z]").flux(RUNS).excludes(&["initial", "reference"]);
        /// The shape's radius, or a Gaussian's σ, in the file's coordinates; or one an axis as 2x2x50 [default: 0.15
        /// of the shorter side, or 0.04]
        radius: PerAxis<f64> = key("R").flux(RUNS).excludes(&["initial", "reference"]);
        /// The names of the flow's components, or of its stream function
        flow_variables: Vec<String> = key("U,V").flux(RUNS);
        /// Where entry i of a component sits: right of cell i, left of it, or at its centre [default:
        /// by the file, else centre unless faces have far less divergence]
        faces: Placement = key("right|left|centre").flux(RUNS);
        /// The axes that end in walls, as in x,y [default: by a file's flow; a named flow has none]
        walls: Vec<Axis> = key("AXES").flux(RUNS)
            .wave_as(RUNS, "the axes that end in free surfaces [default: all of a named medium's]");
        /// The axes whose ends are open, so that the field leaves and `inflow` enters [default: by a file's flow]
        open: Vec<Axis> = key("AXES").flux(RUNS)
            .wave_as(RUNS, "the axes that end in sponges [default: all of a file's]");
        /// The axes whose ends are joined [default: by a file's flow]
        periodic: Vec<Axis> = key("AXES").flux(RUNS).wave(RUNS);
        /// What comes in through an open edge [default: 0 with a shape, else the start's value in the edge cell]
        inflow: f64 = key("VALUE").flux(RUNS);
        /// project: remove the flow's divergence; ratio: the field is a mixing ratio, and keeps its bounds; amount: it
        /// keeps its total, and can pile up [default: project if that changes the flow by at most 1%, else ratio; on a
        /// line, amount]
        divergence: Divergence = key("project|ratio|amount").flux(RUNS);
        /// Leave out the damping of straining flows, which mixes less but loses the check of the flow
        undamped: bool = key("BOOL").flux(RUNS).if_flux_is(Kind::Transport);
    }

    Wave {
        /// The number of dimensions in space, from 1 to 3 [default: 2]
        dimensions: usize = key("D").wave(MAKES);
        /// Points in the peak frequency's wavelength at the slowest speed; a medium is resampled to them [default: a file's, a
        /// model's, or 7]
        peak_ppw: f64 = key("P").wave(IN_MEDIA).excludes(&["points"]).positive();
        /// Points in the second pass, an odd number; 1 leaves it out [default: 5]
        correction_width: usize = key("WIDTH").wave(MAKES);
        /// The length of a run, in periods of the peak frequency [default: 20]
        periods: f64 = key("T").wave(MAKES);
        /// Weights of your own for the first pass, at the offsets 1, 2 and so on, for h = 1
        a: Vec<f64> = key("A,B,C").wave(&[New, Gradcheck]).excludes(&["stencil", "width", "correction_width"]);
        /// Weights of your own for the second pass
        b: Vec<f64> = key("A,B").wave(&[New, Gradcheck]);
        /// A file of speeds with their coordinates, or smooth or layers; compare also takes plane, for plane waves [default: to run
        /// in, smooth]
        medium: Data = key("NAME|FILE").wave(IN_MEDIA).excludes(&["speed_range"]);
        /// The size of a file's cells, in place of its coordinates; its first value then lies at 0
        spacing: f64 = key("H").wave(IN_MEDIA).excludes(&["period"]);
        /// The peak frequency of the Ricker source [default: 1 in a named medium; else the one that suits the model]
        frequency: f64 = key("F").wave(IN_MEDIA);
        /// The place of the source, in the medium's coordinates [default: the middle of a file, unless there is an `initial` field]
        source: Vec<f64> = key("X[,Y],Z").wave(RUNS);
        /// A table with the place of each receiver [default: 16 along x, at 0.21 of the depth]
        receivers: Data = key("FILE").wave(RUNS);
        /// Write the field at the receivers, as (step, receiver), to this .npy, .npz or .csv file
        traces: PathBuf = key("FILE").wave(RUNS).output();
        /// Make the top a free surface: the last axis's upper end by the file, or else the one nearer to 0
        free_surface: bool = key("BOOL").wave(RUNS);
        /// The cells of sponge beyond each open edge [default: at least five peak wavelengths]
        sponge: usize = key("CELLS").wave(RUNS);
        /// f32 or f64 [default: f64]
        precision: Precision = key("TYPE").wave(&[Simulate, Plot]);
        /// Refused: a wave scheme and its proof are for a constant density
        density: Data = key("FILE").wave(IN_MEDIA);
        /// Refused: the proof covers a sponge, and no perfectly matched layer
        pml: bool = key("BOOL").wave(&[Train, Simulate, Compare, Plot, Export]);
    }
}
