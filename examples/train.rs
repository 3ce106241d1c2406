//! Trains a certified stencil and saves it: `cargo run --release --example train [MODEL]`.

use stencilfit::{Evaluation, Setup, Stability, Step, TrainOptions, train_with_progress};

fn main() -> stencilfit::Result<()> {
    let mut setup = Setup::default();
    setup.step = Step::Cfl(0.8);
    let model = train_with_progress(&setup, &TrainOptions::default(), |progress| {
        if progress.iteration % 100 == 0 {
            println!("iteration {:>3}: loss {:.2e}", progress.iteration, progress.loss);
        }
    })?;
    println!("certified: {}", Stability::of(model.scheme()).certified);
    println!("error on the bump: {:.1e}", Evaluation::of(model.scheme()).max_error);
    model.save(std::env::args().nth(1).unwrap_or("model.safetensors".into()))
}
