//! Training, proving and running a flux in the named flows.

use std::sync::LazyLock;

use stencilfit::report::FlowStability;
use stencilfit::{Certificate, Flux, Kind, Model, Settings};

use crate::harness::*;

pub static TRAINED: LazyLock<Flux> =
    LazyLock::new(|| Settings::default().train_flux().unwrap().flux);

/// A folder with the default flux as `flux`.
pub fn with_flux() -> Folder {
    let folder = Folder::new();
    TRAINED.save(folder.path("flux")).unwrap();
    folder
}

/// From an independent implementation, which proves it as it stands and refutes it at six decimals.
const PROTOTYPE: [[f64; 3]; 7] = [
    [0.0053802349, 0.0059405380, -0.0022813585],
    [-0.0375135590, -0.0493328836, 0.0132004425],
    [0.1430152118, 0.2210898924, 0.0368198791],
    [0.4973471570, -0.1296884019, -0.1305663944],
    [-0.1388472532, -0.0756501683, 0.1157400029],
    [0.0355452404, 0.0336938290, -0.0393744009],
    [-0.0049270319, -0.0060528057, 0.0064618292],
];

#[test]
fn training_finds_the_table_of_another_implementation_and_the_same_bytes_each_time() {
    let folder = with_flux();
    let report = folder.json("train --kind transport --ppw 6.. --log log.csv -o again");
    assert_eq!(folder.read("again"), folder.read("flux"));
    assert_eq!(
        (&report["kind"], &report["stability"]["certified"]),
        (&"transport".into(), &true.into())
    );
    let table: Vec<f64> = report["table"].as_array().unwrap().iter().flat_map(numbers).collect();
    assert_all_close(&table, PROTOTYPE.as_flattened(), 1e-4);
    assert_eq!(
        folder.text("log.csv").lines().count() as f64,
        2.0 + number(&report["training"]["iterations"])
    );
    assert_eq!(folder.json("inspect flux"), report);
}

#[test]
fn a_training_that_is_cut_short_is_still_certified() {
    let report =
        Folder::new().json("train --kind transport -n 7 --ppw 4..20 --max-iterations 3 -o flux");
    assert_eq!(report["training"]["stop"], "max_iterations");
    assert_eq!(report["stability"]["certified"], true);
}

fn of_table<const POWERS: usize>(rows: &[[f64; POWERS]]) -> Flux {
    let table = candle_core::Tensor::from_vec(
        rows.concat(),
        (rows.len(), POWERS),
        &candle_core::Device::Cpu,
    );
    stencilfit::nn::Transport::new(table.unwrap()).unwrap().flux().unwrap()
}

#[test]
fn six_decimals_of_a_proved_table_are_refuted() {
    let stability =
        |rows: &[[f64; 3]]| of_table(rows).inspect(&Settings::default()).unwrap().stability;
    assert!(stability(&PROTOTYPE).certified);
    let rounded = stability(&PROTOTYPE.map(|row| row.map(|it| (it * 1e6).round() / 1e6)));
    assert!(
        matches!(rounded.certificate, Certificate::Grows { growth, .. } if growth > 1.0 + 9e-13)
    );
    assert!(!rounded.certified && !rounded.stable);
}

#[test]
fn the_proof_finds_the_edge_of_a_family_whose_edge_is_known() {
    // At θ = π, r_0 = r gives g = 1 − 2C (1 − 2r (1 − C)), and Lax and Wendroff's r = 1/2 is the most that long waves allow.
    let is_certified =
        |r: f64| of_table(&[[r]]).inspect(&Settings::default()).unwrap().stability.certified;
    assert_eq!([-0.51, -0.49, 0.5, 0.50001].map(is_certified), [false, true, true, false]);
}

#[test]
fn every_scheme_has_the_errors_of_another_implementation() {
    let folder = with_flux();
    // The learned flux, Lagrange's, upwind-5, WENO5 and Tam-Webb. In strain, the other implementation of upwind-5
    // and WENO5 takes speeds at the centres, and so agrees less closely.
    let cases = [
        ("--shape gaussian", "final_error", [0.0012, 0.0040, 0.0659, 0.129, 0.0518]),
        ("--shape zalesak", "l1_error", [0.345, 0.358, 0.418, 0.521, 1.06]),
        ("--flow swirl --until 0.75", "final_error", [0.0162, 0.0185, 0.0346, 0.0480, 0.0207]),
        ("--flow varying", "final_error", [0.246, 0.336, 0.577, 1.01, 0.273]),
    ];
    for (flags, key, errors) in cases {
        let report = folder.json(&format!("compare flux {flags}"));
        let schemes = report["schemes"].as_array().unwrap();
        assert_eq!(schemes.len(), 9);
        for (scheme, error) in schemes.iter().zip(errors) {
            let is_upwind = scheme["name"] == "upwind-5" || scheme["name"] == "weno5";
            let share = if is_upwind && flags.contains("--flow") { 0.04 } else { 0.02 };
            assert_close(number(&scheme[key]), error, share);
            assert!(number(&scheme["mass_drift"]) < 1e-13);
        }
    }
    let text = folder.ok("compare flux --flow swirl").stdout;
    assert!(text.starts_with("A classical scheme wins over 'flux': bogey-bailly-9"), "{text}");
}

#[test]
fn errors_fall_at_second_order_or_better_in_every_flow_with_a_truth() {
    let folder = with_flux();
    for flags in [
        "--flow uniform --speed -3 --period 2 --until 0.41 --nu 1e-3",
        "--flow varying --until 0.3",
        "--shape gaussian --until 0.13 --nu 1e-3",
        "--shape gaussian --flow swirl --until 0.1 --walls x,y",
    ] {
        let error = |points| {
            number(&folder.json(&format!("simulate flux {flags} -N {points}"))["max_error"])
        };
        let (coarse, fine) = (error(48), error(96));
        assert!(fine < 0.3 * coarse && fine < 2e-2, "{flags}: {coarse} {fine}");
    }
    let box_ = folder.json("simulate flux --flow rotation-3d -N 40x36x44 --until 0.2");
    assert!(number(&box_["final_error"]) < 0.02, "{box_}");
}

#[test]
fn a_report_tells_a_proof_from_a_check() {
    let assurance =
        |json: &str| TRAINED.simulate(&serde_json::from_str(json).unwrap()).unwrap().assurance;
    assert_eq!(assurance(r#"{"points": [16, 24]}"#), FlowStability::Proved);
    assert_eq!(assurance(r#"{"flow": "varying"}"#), FlowStability::Compressible);
    let eddies = r#"{"flow": "eddies", "points": 32, "until": 0.1"#;
    assert!(matches!(assurance(&format!("{eddies}}}")), FlowStability::Checked));
    assert_eq!(assurance(&format!(r#"{eddies}, "undamped": true}}"#)), FlowStability::Failed);
    let outcome = with_flux().ok("simulate flux --flow eddies -N 32 --until 0.1 --undamped --json");
    assert!(
        outcome.stdout.contains(r#""flow_check": false"#) && outcome.stderr.contains("--undamped")
    );
}

#[test]
fn the_root_mean_square_falls_in_the_eddies() {
    let mut settings: Settings =
        serde_json::from_str(r#"{"flow": "eddies", "points": 24, "until": 4}"#).unwrap();
    settings.every = Some(100);
    let mut squares = Vec::new();
    let watch = |_, frame: &[f64]| squares.push(frame.iter().map(|it| it * it).sum::<f64>());
    let run = TRAINED.simulate_with_frames(&settings, watch).unwrap().run;
    assert!(run.steps > 1000 && run.mass_drift < 1e-13 && squares.is_sorted_by(|a, b| a > b));
}

#[test]
fn frames_end_with_the_last_and_change_nothing() {
    let (folder, flags) = (with_flux(), "simulate flux --flow swirl -N 20x12 --until 0.7");
    let report = folder.json(flags);
    assert_eq!(number(&report["steps"]), 15.0);
    assert_eq!(folder.json(&format!("{flags} --every 4 -o some.npy")), report);
    folder.ok(&format!("{flags} -o all.npy"));
    let (some, all) = (folder.read("some.npy"), folder.read("all.npy"));
    assert!(String::from_utf8_lossy(&some).contains("(5, 12, 20"));
    assert_eq!(some[some.len() - 8 * 240..], all[all.len() - 8 * 240..]);
    let again = folder
        .json(&format!("simulate flux --flow swirl --reference all.npy --frame-dt {}", 0.7 / 15.0));
    assert!(number(&again["max_error"]) < 1e-14, "{again}");
    let later = folder.json(&format!(
        "simulate flux --flow swirl --reference all.npy --frames 12..16 --frame-dt {}",
        0.7 / 15.0
    ));
    assert!(number(&later["max_error"]) < 0.05, "{later}");
}

#[test]
fn any_number_of_threads_gives_the_same_bytes() {
    let folder = with_flux();
    let frames = ["1", "3"].map(|threads| {
        let mut command =
            folder.command("simulate flux --flow swirl -N 150x200 --until 0.02 --nu 1e-4 -o -");
        command.env("RAYON_NUM_THREADS", threads).output().unwrap().stdout
    });
    assert!(frames[0].len() > 8 * 30_000 && frames[0] == frames[1]);
}

#[test]
fn gradients_agree_and_a_wrong_one_is_caught() {
    let folder = with_flux();
    folder.ok("gradcheck --kind transport -n 5 -Q 20");
    let report = folder.json("gradcheck --model flux -Q 3 --dump case.json");
    let mut gradient = numbers(&report["gradients"]["backprop"]);
    folder.ok("gradcheck --model flux -Q 3 --against case.json");
    folder.write("mine.npy", npy("<f8", true, &[7, 3], &crate::writers::transposed(&gradient, 3)));
    folder.ok("gradcheck --model flux -Q 3 --against mine.npy");
    gradient[4] *= 1.001;
    folder.write("mine.txt", commas(&gradient));
    let outcome = folder.run("gradcheck --model flux -Q 3 --against mine.txt");
    assert!(outcome.status == 1 && outcome.stdout.contains("at r[-2,1]."), "{}", outcome.stdout);
    folder.refuses("gradcheck --from-dump case.json", 1, "only the dump of a periodic stencil");
}

#[test]
fn a_study_of_fluxes_has_the_tables_of_train() {
    let folder = Folder::new();
    folder.write("grid.toml", "kind = 'transport'\nwidth = [5, 7]\nppw = '8..'\n");
    assert_eq!(folder.json("study grid.toml -o study")["measure"], "band_error");
    let table = folder.json("train --kind transport -n 5 --ppw 8.. -o flux")["table"].clone();
    let first = folder.text("study/results.csv").lines().nth(1).unwrap().to_owned();
    let cell: Vec<f64> =
        first.rsplit(',').next().unwrap().split(' ').map(|it| it.parse().unwrap()).collect();
    assert_eq!(cell, table.as_array().unwrap().iter().flat_map(numbers).collect::<Vec<_>>());
    folder.ok("plot study -o share.svg");
    folder.refuses("plot study --figure panels -o panels.svg", 2, "a study of fluxes");
    folder.refuses("study grid.toml --seeds 2 -o other", 2, "use one seed");
    folder.write("grid.toml", "kind = 'transport'\nwidth = 7\ncfl = 0.5\n");
    folder.refuses("study grid.toml -o other", 2, "line 3");
}

#[test]
fn figures_name_the_schemes_and_give_their_errors() {
    let folder = with_flux();
    folder.ok("plot flux --shape gaussian -o all.svg");
    let text = folder.text("all.svg");
    for words in [
        "Courant number",
        "gaussian in rotation",
        "largest error 0.0012",
        "largest error 0.004<",
        "largest error 0.13",
    ] {
        assert!(text.contains(words), "{words}");
    }
    folder.ok("plot flux --flow varying --figure field -o line.svg");
    assert!(
        ["truth", "Lagrange", "WENO5"].iter().all(|name| folder.text("line.svg").contains(name))
    );
}

#[test]
fn neither_kind_is_taken_for_the_other() {
    let folder = with_flux();
    assert_eq!(folder.json("new -o stencil")["kind"], "stencil");
    assert_eq!(Kind::of_file(folder.path("flux")).unwrap(), Kind::Transport);
    assert!(Model::load(folder.path("flux")).unwrap_err().to_string().contains("Flux::load"));
    assert!(Flux::load(folder.path("stencil")).unwrap_err().to_string().contains("Model::load"));
    let mut settings = Settings::default();
    settings.kind = Some(Kind::Transport);
    assert!(settings.train().is_err() && settings.new_model().is_err());
    for (call, status, words) in [
        ("train --kind transport --cfl 0.5 -o new", 2, "--cfl is given, but a flux belongs to no"),
        ("train --kind transport --decay 4 -o new", 2, "--decay"),
        ("train --kind transport --method paper -o new", 2, "only stencils"),
        ("train --kind transport -n 8 -o new", 2, "odd number from 5 to 15"),
        ("new --kind transport --stencil upwind -o new", 2, "use lagrange"),
        ("train --ppw 6.. -o new", 2, "only a flux's"),
        ("train -N 64x64 -o new", 2, "--points 64x64"),
        ("train --init flux -o new", 2, "transport flux"),
        ("simulate stencil --flow swirl", 2, "only for a flux"),
        ("plot stencil --shape bell -o new.svg", 2, "only for a flux"),
        ("simulate flux --dt 0.1", 2, "--dt"),
        ("export flux --speed 2 -o new.c", 2, "--speed"),
        ("gradcheck --model flux --deltas", 2, "--deltas"),
        ("compare flux stencil", 1, "a flux, a stencil and a wave scheme"),
    ] {
        folder.refuses(call, status, words);
    }
}

#[test]
fn a_file_with_parts_that_are_not_known_is_refused() {
    let folder = with_flux();
    let edited = |from: &str, to: &str| {
        let mut bytes = folder.read("flux");
        let at = bytes.windows(from.len()).position(|it| it == from.as_bytes()).unwrap();
        bytes[at..at + to.len()].copy_from_slice(to.as_bytes());
        folder.write("edited", bytes);
    };
    for (from, to, words) in [
        ("transport", "teleports", "does not know"),
        ("\"table\"", "\"cable\"", "a tensor cable"),
        ("format\\\":2", "format\\\":1", "format 1 cannot hold"),
        ("[7,3]", "[21 ]", "shape"),
    ] {
        edited(from, to);
        folder.refuses("inspect edited", 1, words);
    }
}

#[test]
fn a_run_that_cannot_be_made_is_refused_by_name() {
    let folder = with_flux();
    for (flags, words) in [
        ("--flow eddies", "--until is missing"),
        ("--flow rotaton", "rotation-3d, or a file"),
        ("--walls y", "--walls y closes a side that the flow goes through"),
        ("--flow swirl --walls z", "no axis of this problem"),
        ("--cfl 1.1", "above 1"),
        ("--nu -1", "negative"),
        ("--speed 2", "--flow uniform"),
        ("-N 8x8x8", "in 2-D"),
        ("-N 1", "at least 2"),
        ("-N 100000", "the number of cells"),
        ("--until 1e30", "the number of steps"),
        ("--flow uniform --shape zalesak", "a shape in 2-D"),
        ("-o frames.csv", "must end in .nc or .npy"),
        ("--flow swirl --save-flow flow.npy", "steady"),
    ] {
        folder.refuses(&format!("simulate flux {flags}"), 2, words);
    }
}

#[test]
fn a_line_that_piles_the_field_up_is_refused() {
    let (folder, wave) = (with_flux(), |k: u8| (std::f64::consts::TAU * f64::from(k) / 64.0).sin());
    folder.write("u", npy("<f8", false, &[64], &(0..64).map(wave).collect::<Vec<_>>()));
    folder.write("q", npy("<f8", false, &[64], &[1.0; 64]));
    folder.ok("simulate flux --flow u --initial q --until 0.1");
    folder.refuses("simulate flux --flow u --initial q --until 20", 2, "piles the field");
    // Diffusion holds the peak at 1/√(2π ν/2π), which is over a cell wide.
    let held = folder.json("simulate flux --flow u --initial q --until 20 --nu 0.003");
    assert_close(number(&held["max"]), 0.003f64.sqrt().recip(), 0.07);
    // A speed that only touches 0 piles the field up too slowly to be refused, and the run must fail.
    let grazing: Vec<_> = (0..64).map(|k| 1.000_1 + wave(k)).collect();
    folder.write("u", npy("<f8", false, &[64], &grazing));
    let outcome = folder.run("simulate flux --flow u --faces right --initial q --until 10");
    assert!(outcome.status == 1 && outcome.stdout.contains("squeezes"), "{}", outcome.stdout);
}

#[test]
fn training_is_never_worse_than_lagrange() {
    let errors = &Folder::new().json("train --kind transport -n 11 --ppw 16.. -o m")["evaluation"];
    assert!(number(&errors["band_error"]) <= number(&errors["lagrange_band_error"]));
}

#[test]
fn unsplit_rivals_are_of_fourth_order_in_strain_and_osmp7_has_its_known_error() {
    let folder = with_flux();
    let error = |flags: &str, name: &str, key: &str| {
        let report = folder.json(&format!("compare flux {flags}"));
        let schemes = report["schemes"].as_array().unwrap();
        number(&schemes.iter().find(|it| it["name"] == name).unwrap()[key])
    };
    let [coarse, fine] = [512, 1024].map(|points| {
        error(&format!("--flow varying -N {points} --cfl 0.2"), "upwind-5", "final_error")
    });
    assert!(coarse > 12.0 * fine, "{coarse} and {fine}");
    assert_close(error("--shape jiang-shu -N 200 --cfl 0.4", "osmp7", "mean_error"), 0.018, 0.06);
}
