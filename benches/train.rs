//! The cost of a whole training with the stable method, its proof and its report included.

use stencilfit::Settings;

fn main() {
    divan::main();
}

#[divan::bench(args = [("ab2", 11), ("ab3", 11), ("rk4", 11), ("ab5", 31)], sample_count = 5)]
fn stable_method((integrator, width): (&str, usize)) {
    let mut settings = Settings::default();
    (settings.integrator, settings.width) = (Some(integrator.parse().unwrap()), Some(width));
    settings.train().unwrap();
}
