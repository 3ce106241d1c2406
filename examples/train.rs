//! Trains a certified stencil and saves it: `cargo run --release --example train [MODEL]`.

use std::ops::ControlFlow;

use stencilfit::Settings;

fn main() -> stencilfit::Result<()> {
    let mut settings = Settings::default();
    settings.cfl = Some(0.8);
    let trained = settings.train_with_progress(|progress| {
        if progress.iteration % 100 == 0 {
            println!("iteration {:>3}: loss {:.2e}", progress.iteration, progress.loss);
        }
        ControlFlow::Continue(())
    })?;
    println!("certified: {}", trained.stability.certified);
    println!("error on the bump: {:.1e}", trained.evaluation.max_error);
    trained.model.save(std::env::args().nth(1).unwrap_or("model.safetensors".into()))
}
