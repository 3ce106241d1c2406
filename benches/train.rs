//! The cost of a whole training with the stable method, its proof included.

use stencilfit::{Setup, TrainOptions, train};

fn main() {
    divan::main();
}

#[divan::bench(args = [("ab2", 11), ("ab3", 11), ("rk4", 11), ("ab5", 31)], sample_count = 5)]
fn stable_method((integrator, width): (&str, usize)) {
    let mut setup = Setup::default();
    (setup.integrator, setup.width) = (integrator.parse().unwrap(), width);
    train(&setup, &TrainOptions::default()).unwrap();
}
