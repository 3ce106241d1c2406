//! The cost of one loss and gradient, and of one line-search probe.

use divan::{Bencher, black_box};
use stencilfit::{Classical, Engine, Generated, Loss, Setup};

fn main() {
    divan::main();
}

/// The loss with n = 11 and AB2, and weights that keep it finite over any number of steps.
fn loss(engine: Engine, points: usize, unroll: usize, cases: usize) -> (Loss, Vec<f64>) {
    let mut setup = Setup::default();
    (setup.points, setup.step) = (points, stencilfit::Step::Cfl(0.3));
    let mut generated = Generated::default();
    generated.cases = cases;
    let scheme = setup.classical(Classical::Upwind).unwrap();
    let loss = Loss::new(&scheme, &generated.into(), unroll, engine).unwrap();
    (loss, [scheme.w1(), scheme.w2()].concat())
}

fn time_gradient(bencher: Bencher, (loss, weights): (Loss, Vec<f64>)) {
    bencher.bench_local(|| loss.gradient(black_box(&weights)).unwrap());
}

#[divan::bench(args = [1, 100, 10_000], min_time = 0.5)]
fn spectral_gradient_by_cases(bencher: Bencher, cases: usize) {
    time_gradient(bencher, loss(Engine::Spectral, 101, 9, cases));
}

#[divan::bench(args = [(1001, 10), (10_001, 10), (1001, 50), (1001, 100)], min_time = 0.5)]
fn spectral_gradient_by_points_and_unroll(bencher: Bencher, (points, unroll): (usize, usize)) {
    time_gradient(bencher, loss(Engine::Spectral, points, unroll, 10));
}

#[divan::bench(min_time = 0.5)]
fn spectral_probe(bencher: Bencher) {
    let (loss, weights) = loss(Engine::Spectral, 101, 9, 10);
    bencher.bench_local(|| loss.value(black_box(&weights)).unwrap());
}

#[divan::bench(args = [1, 10, 100], min_time = 0.5)]
fn physical_gradient_by_cases(bencher: Bencher, cases: usize) {
    time_gradient(bencher, loss(Engine::Physical, 101, 9, cases));
}
