//! The manual's table of what each command does with each kind of model.

use std::f64::consts::TAU;

use rayon::prelude::*;

use crate::harness::*;

const MANUAL: &str = include_str!("../../docs/commands.md");

struct Kind {
    heading: &'static str,
    /// The model of this kind that a release stored.
    stored: &'static str,
    /// The flags that ask for one, but for its step.
    problem: &'static str,
    step: &'static str,
}

impl Kind {
    fn is_stencil(&self) -> bool {
        !self.step.is_empty()
    }

    /// The call that a row of the table stands for.
    fn call(&self, row: &str) -> String {
        let Self { stored, problem, step, .. } = self;
        let model = format!("{stored}.safetensors");
        let brief = match *stored {
            "wave" => "--max-iterations 4",
            "transport" => "--unroll 2 --max-iterations 4",
            _ => "--cases 1 --unroll 2 --max-iterations 4",
        };
        let small = if self.is_stencil() {
            ""
        } else if *stored == "wave" {
            "--until 5"
        } else {
            "--points 16"
        };
        let train = format!("train {problem} {step} {brief} -o trained");
        match row {
            "train" => train,
            "train --data" => format!("{train} --data frames.npy"),
            "train --fit" => format!("{train} --data frames.npy --fit"),
            "train --init" => format!("{train} --init new"),
            "train --learn-alpha" => format!("{train} --learn-alpha"),
            "train --method paper" => format!("{train} --method paper"),
            "train --target-error" => {
                format!("train {problem} {brief} --target-error 0.9 --until 0.1 -o trained")
            }
            "new" => format!("new {problem} {step} -o new"),
            "inspect" => format!("inspect {model}"),
            "inspect --ppw" => format!("inspect {model} --ppw 6..12"),
            "simulate" => {
                format!("simulate {model} {} --until 0.1", small.replace("--until 5", ""))
            }
            "simulate --flow" => format!("simulate {model} {small} --flow swirl"),
            "simulate --left-data" => format!("simulate {model} {small} --left-data 1"),
            "simulate --medium" => format!("simulate {model} {small} --medium layers"),
            "compare" => format!("compare {model} {small}"),
            "gradcheck" => format!("gradcheck --model {model} --unroll 2 --dump case.npz"),
            "gradcheck --deltas" => format!("gradcheck {problem} {step} --unroll 2 --deltas"),
            "gradcheck --from-dump" => "gradcheck --from-dump case.npz".into(),
            "study" => "study grid.toml -o study".into(),
            "plot" => format!("plot {model} {small} -o model.svg"),
            "plot --figure panels" => "plot study --figure panels -o study.svg".into(),
            "export" => format!("export {model} -o solver.c"),
            "export --format f90" => format!("export {model} --format f90 -o solver.f90"),
            "export --format devito" => format!("export {model} --format devito -o solver.py"),
            "export --speed" => format!("export {model} --speed 0.75 -o solver.c"),
            _ => panic!("the row {row} has no call"),
        }
    }

    /// A folder with what the calls read.
    fn folder(&self) -> Folder {
        let (folder, name) = (Folder::new(), format!("{}.safetensors", self.stored));
        let stored = format!("{}/tests/released/stored/{name}", env!("CARGO_MANIFEST_DIR"));
        folder.write(&name, std::fs::read(stored).unwrap());
        let flags = self.call("train");
        let keys = flags.trim_end_matches(" -o trained").split(" --").skip(1).map(|flag| {
            let (key, value) = flag.trim().split_once(' ').unwrap();
            format!("{} = \"{value}\"\n", key.replace('-', "_"))
        });
        folder.write("grid.toml", keys.collect::<String>());
        folder.ok(&self.call("new"));
        if self.is_stencil() {
            // A wide stencil on one long wave gives frames that an equation can be fitted to.
            let wide =
                self.problem.replace("--width 3", "--width 9").replace("--width 5", "--width 9");
            let problem = if self.stored == "channel" { self.problem } else { &wide };
            let made = folder.json(&format!("new {problem} {} -o wide", self.step));
            let points = number(&made["grid"]["points"]) as usize;
            let wave = (0..points).map(|k| 0.1 * (TAU * k as f64 / points as f64).sin());
            folder.write("wave.npy", npy("<f8", false, &[points], &wave.collect::<Vec<_>>()));
            let until = 12.0 * number(&made["dt"]);
            folder.ok(&format!("simulate wide --initial wave.npy --until {until} -o frames.npy"));
        }
        folder
    }
}

const KINDS: [Kind; 9] = [
    Kind {
        heading: "linear",
        stored: "stable",
        problem: "--points 24 --width 3 --integrator ab3",
        step: "--dt 0.01",
    },
    Kind {
        heading: "over a range",
        stored: "range",
        problem: "--points 24 --width 3 --integrator ab3 --speed-range 0.5..1",
        step: "--dt 0.01",
    },
    Kind {
        heading: "with δ, γ",
        stored: "higher",
        problem: "--points 24 --width 5 --integrator ab3 --hyperdiffusivity 1e-6",
        step: "--dt 0.01",
    },
    Kind {
        heading: "with boundaries",
        stored: "channel",
        problem: "--points 12 --width 3 --integrator ab3 --left dirichlet --right outflow",
        step: "--dt 0.02",
    },
    Kind {
        heading: "Burgers",
        stored: "burgers",
        problem: "--points 16 --width 3 --integrator ab3 --nonlinearity 4 --nu 0.1",
        step: "--dt 0.003",
    },
    Kind {
        heading: "KdV, KS",
        stored: "ks",
        problem: "--points 16 --width 5 --integrator ab3 --nonlinearity 1 --nu -1 --hyperdiffusivity 1 --period 22",
        step: "--dt 0.05",
    },
    Kind {
        heading: "transport",
        stored: "transport",
        problem: "--kind transport --width 5",
        step: "",
    },
    Kind { heading: "monotone", stored: "monotone", problem: "--kind monotone", step: "" },
    Kind { heading: "wave", stored: "wave", problem: "--kind wave --dimensions 1", step: "" },
];

fn table() -> Vec<Vec<&'static str>> {
    let section = MANUAL.split_once("## Kinds of model").unwrap().1;
    let lines = section.lines().skip_while(|line| !line.starts_with('|'));
    let lines = lines.take_while(|line| line.starts_with('|')).filter(|line| !line.contains("---"));
    lines
        .map(|line| {
            line.trim_matches('|').split('|').map(|cell| cell.trim_matches([' ', '`'])).collect()
        })
        .collect()
}

#[test]
fn the_table_has_every_kind_and_every_command() {
    let table = table();
    assert_eq!(table[0][1..], KINDS.map(|kind| kind.heading));
    let help = Folder::new().ok("--help").stdout;
    let listed = help.split_once("Commands:\n").unwrap().1.lines().take_while(|it| !it.is_empty());
    let names =
        listed.filter(|it| !it.starts_with("   ")).filter_map(|it| it.split_whitespace().next());
    let missing: Vec<_> = names.filter(|name| table.iter().all(|row| row[0] != *name)).collect();
    assert_eq!(missing, ["completions", "help"]);
}

#[test]
fn each_command_serves_or_refuses_each_kind_as_the_table_says() {
    let check = |column: usize| {
        let (kind, mut faults) = (&KINDS[column], Vec::new());
        let folder = kind.folder();
        for row in &table()[1..] {
            let Outcome { status, stderr, .. } = folder.run(&kind.call(row[0]));
            let flag = row[0].split(" --").nth(1).unwrap_or(row[0]).split(' ').next().unwrap();
            let name = match flag {
                "ppw" => "--points-per-wavelength".into(),
                "from-dump" => "only the dump of a periodic stencil".into(),
                _ => format!("--{flag}"),
            };
            let names = |error: &str| error.lines().next().unwrap().contains(&name);
            let found = match stderr.split_once("error: ") {
                None if status == 0 => "yes",
                Some((_, error)) if status > 0 && names(error) => "refused",
                _ => "neither",
            };
            if found != row[column + 1] {
                faults.push(format!("{}, {}: {found}\n{stderr}", row[0], kind.heading));
            }
        }
        faults
    };
    let faults: Vec<_> = (0..KINDS.len()).into_par_iter().flat_map(check).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}
