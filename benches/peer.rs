//! Our side of `scripts/benchmark.py`, which takes turns with it. Each line of input is a request,
//! and each line of output its time in seconds.
//!
//! `gradient MODEL ENGINE UNROLL CASES` is the median of one loss and gradient. `study FILE` is the
//! training of the paper's method for every row of a `results.csv`.

use std::collections::HashMap;
use std::error::Error;
use std::time::Instant;

use stencilfit::{Generated, Loss, Method, Model, Setup, Step, TrainOptions, train};

type Seconds = Result<f64, Box<dyn Error>>;

fn gradient(model: &str, engine: &str, unroll: &str, cases: &str) -> Seconds {
    let model = Model::load(model)?;
    let mut generated = Generated::default();
    generated.cases = cases.parse()?;
    let loss = Loss::new(model.scheme(), &generated.into(), unroll.parse()?, engine.parse()?)?;
    let weights = [model.scheme().w1(), model.scheme().w2()].concat();
    let (began, mut times) = (Instant::now(), Vec::new());
    while began.elapsed().as_secs_f64() < 0.2 {
        let start = Instant::now();
        std::hint::black_box(loss.gradient(&weights)?);
        times.push(start.elapsed());
    }
    times.sort();
    Ok(times[times.len() / 2].as_secs_f64())
}

fn study(table: &str) -> Seconds {
    let mut seconds = 0.0;
    for row in csv::Reader::from_path(table)?.deserialize() {
        let row: HashMap<String, String> = row?;
        let (mut setup, mut options, mut cases) =
            (Setup::default(), TrainOptions::default(), Generated::default());
        (setup.diffusivity, setup.step) =
            (row["diffusivity"].parse()?, Step::Dt(row["dt"].parse()?));
        (setup.points, setup.width) = (row["points"].parse()?, row["width"].parse()?);
        setup.integrator = row["integrator"].parse()?;
        (cases.cases, cases.decay) = (row["cases"].parse()?, row["decay"].parse()?);
        (options.method, options.cases, options.unroll) =
            (Method::Paper, cases.into(), row["unroll"].parse()?);
        let start = Instant::now();
        train(&setup, &options)?;
        seconds += start.elapsed().as_secs_f64();
    }
    Ok(seconds)
}

fn main() -> Result<(), Box<dyn Error>> {
    for line in std::io::stdin().lines() {
        let seconds = match line?.split('\t').collect::<Vec<_>>()[..] {
            ["gradient", model, engine, unroll, cases] => gradient(model, engine, unroll, cases)?,
            ["study", table] => study(table)?,
            _ => return Err("unknown request".into()),
        };
        println!("{seconds}");
    }
    Ok(())
}
