//! Opt-in tests on trajectories from other people's solvers, which the project does not ship.
//!
//! `STENCILFIT_DATA=FOLDER cargo test -- --ignored` runs them.

use stencilfit::report::{Edge, FluxSimulation};
use stencilfit::{Data, Settings};

use crate::harness::*;
use crate::monotone::SHIPPED;

fn folder_with(name: &str) -> Folder {
    let data =
        std::env::var_os("STENCILFIT_DATA").expect("STENCILFIT_DATA names the folder of the data");
    let folder = Folder::new();
    folder.write(name, std::fs::read(std::path::Path::new(&data).join(name)).unwrap());
    folder
}

#[test]
#[ignore = "needs STENCILFIT_DATA"]
fn all_engines_follow_an_independent_bfgs_on_exponax_data() {
    let losses = [
        0.011547653673066552,
        0.011523797688984577,
        0.011229944520329705,
        0.011115282226501802,
        0.004513126891223264,
        0.0035688695313301558,
        0.0018433504234787136,
        0.0007657367037384792,
        0.00040059664871112044,
    ];
    let folder = folder_with("exponax_advection_diffusion.npy");
    let flags =
        "--data exponax_advection_diffusion.npy --dt 0.008 --diffusivity 1e-4 --width 7 --unroll 5";
    for engine in ["spectral", "physical", "stock"] {
        folder.ok(&format!(
            "train --method paper --engine {engine} {flags} --max-iterations 8 --log log.csv -o m"
        ));
        let log = folder.text("log.csv");
        assert_eq!(log.lines().count(), 1 + losses.len());
        for (row, loss) in log.lines().skip(1).zip(losses) {
            assert_close(row.split(',').nth(1).unwrap().parse().unwrap(), loss, 1e-6);
        }
    }
}

#[test]
#[ignore = "needs STENCILFIT_DATA"]
fn a_coarse_stencil_follows_pdefinds_burgers_beyond_the_frames_it_saw() {
    let folder = folder_with("pdefind_burgers.mat");
    for (coarsen, target) in [(4, 2.5e-3), (8, 2e-2)] {
        let file = format!("pdefind_burgers.mat --coarsen {coarsen}");
        folder.ok(&format!(
            "train --data {file} --nonlinearity 1 --diffusivity 0.1 --width 7 --frames 0..50 -o m"
        ));
        assert!(
            number(&folder.json(&format!("simulate m --reference {file}"))["max_error"]) < target
        );
    }
}

#[test]
#[ignore = "needs STENCILFIT_DATA"]
fn deepxdes_burgers_loses_its_repeated_end() {
    let folder = folder_with("deepxde_burgers.npz");
    let flags = "--method paper --max-iterations 0 --nonlinearity 1 --nu 0.0031831 -n 3 -Q 1";
    let trained = folder.json(&format!("train --data deepxde_burgers.npz {flags} -o m"));
    assert!(
        trained["grid"]["points"] == 255
            && trained["grid"]["period"] == 2.0
            && trained["dt"] == 0.01
    );
}

#[test]
#[ignore = "needs STENCILFIT_DATA"]
fn the_fit_gives_pdefinds_coefficients_and_names_what_burgers_lacks() {
    let flags = "--fit --coarsen 4 --max-iterations 0 -n 3 -Q 1 --integrator rk3 -o m";
    let folder = folder_with("pdefind_burgers.mat");
    let equation = &folder.json(&format!("train --data pdefind_burgers.mat {flags}"))["equation"];
    assert_eq!(equation["speed"], 0.0);
    assert_close(number(&equation["diffusivity"]), 0.1, 0.01);
    assert_close(number(&equation["nonlinearity"]), 1.0, 0.01);

    let quickly = "--coarsen 16 --max-iterations 0 -n 5 -Q 1 --integrator rk4 -o m";
    for (file, missing, known) in [
        ("pdefind_kdv.mat", "third derivative", [0.0, 0.0, 6.0, 1.0, 0.0]),
        ("pdefind_ks.mat", "fourth derivative", [0.0, -1.0, 1.0, 0.0, 1.0]),
    ] {
        let folder = folder_with(file);
        let said =
            folder.ok(&format!("train --data {file} --nonlinearity {} {quickly}", known[2])).stderr;
        assert!(said.contains(missing) && !said.contains("least-squares"), "{said}");
        let equation = &folder.json(&format!("train --data {file} --fit {quickly}"))["equation"];
        let names = ["speed", "diffusivity", "nonlinearity", "dispersivity", "hyperdiffusivity"];
        names
            .into_iter()
            .zip(known)
            .for_each(|(name, value)| assert_close(number(&equation[name]), value, 0.01));
    }
}

#[test]
#[ignore = "needs STENCILFIT_DATA"]
fn coarse_stencils_follow_pdefinds_kdv_and_ks() {
    let (kdv, file) = (folder_with("pdefind_kdv.mat"), "pdefind_kdv.mat --coarsen 8");
    kdv.ok(&format!(
        "train --data {file} --frames 0..100 --dispersivity 1 --nonlinearity 6 -n 9 -o m"
    ));
    assert!(
        number(&kdv.json(&format!("simulate m --reference {file} --frames 100..201"))["nrmse"])
            < 6e-3
    );

    let (ks, file) = (folder_with("pdefind_ks.mat"), "pdefind_ks.mat --coarsen 16");
    ks.ok(&format!("train --data {file} --frames 0..150 --nu -1 --hyperdiffusivity 1 --nonlinearity 1 -n 9 -o m"));
    let lead =
        &ks.json(&format!("simulate m --reference {file} --frames 150..251"))["chaos"]["leads"][1];
    assert!(lead["time"] == 10.0 && number(&lead["error"]) < 0.25, "{lead}");
}

#[test]
#[ignore = "needs STENCILFIT_DATA"]
fn published_flows_run_as_they_are() {
    let data =
        std::env::var_os("STENCILFIT_DATA").expect("STENCILFIT_DATA names the folder of the data");
    let nemo = "ORCA025-N06_20000104d05U.nc ORCA025-N06_20000104d05V.nc coordinates.nc";
    for (files, json, wet_cells, x_edges) in [
        (
            "20020101000000-GLOBCURRENT-L4-CUReul_hs-ALT_SUM-v02.0-fv01.0.nc",
            r#""at": [28, -35]"#,
            2552,
            Edge::Open,
        ),
        (
            "Arctic20_1to5Feb_2016.nc",
            r#""at": [-1500, -1400], "select": ["depth=0"]"#,
            4278,
            Edge::Open,
        ),
        ("Nordic_subset.nc", r#""at": [13.8, 67.4], "select": ["s_rho=-1"]"#, 466, Edge::Open),
        (nemo, r#""at": [0, 64], "select": ["depth=0"]"#, 20850, Edge::Open),
        (
            "eraint_uvz.nc",
            r#""at": [-60, 45], "select": ["level=1", "month=0"]"#,
            480 * 241,
            Edge::Periodic,
        ),
        ("peninsulaU.nc peninsulaV.nc", r#""at": [12000, 10000]"#, 5000, Edge::Open),
    ] {
        let mut settings: Settings =
            serde_json::from_str(&format!(r#"{{"until": 4e4, {json}}}"#)).unwrap();
        settings.flow = Some(Data::together(
            files.split(' ').map(|it| std::path::Path::new(&data).join("flows").join(it)),
        ));
        let FluxSimulation { problem, run, .. } = SHIPPED.simulate(&settings).unwrap();
        assert_eq!((problem.wet_cells, problem.edges["x"]), (wet_cells, [x_edges; 2]), "{files}");
        assert!(
            run.undershoot + run.overshoot < 1e-14 && run.mass_drift < 1e-13,
            "{files}: {run:?}"
        );
    }
}
