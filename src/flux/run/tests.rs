//! Properties of the split sweep: conservation, bounds, walls, and the check of a flow.

use std::sync::Arc;

use proptest::prelude::*;

use super::split::Split;
use super::split_rule::SplitRule;
use crate::core::{difference, dot, max_norm, seeded};
use crate::flux::geometry::{Domain, Line, Physics, WeightedFlow};
use crate::flux::limiter::{Limiter, UNITS};
use crate::flux::rule::Rule;
use crate::flux::table::{Table, variance_gain};
use crate::settings::Divergence;

fn physics(lines: &[(usize, bool)], is_shear: bool) -> Physics {
    let all = lines.iter().map(|&(points, has_walls)| Line { points, period: 1.0, has_walls });
    Physics {
        domain: Domain::new(all.collect()).unwrap(),
        cells: None,
        divergence: if lines.len() == 1 { Divergence::Amount } else { Divergence::Project },
        diverges: lines.len() == 1 && !is_shear,
        diffusivity: 0.0,
        damps: true,
        is_shear,
    }
}

fn noise(count: usize, seed: usize) -> Vec<f64> {
    (0..count).map(|k| ((k * k + 977 * seed) as f64 * 0.7).sin()).collect()
}

/// The curl of a random potential, which is 0 on walls, with Courant numbers up to `most`.
fn rough_flow(domain: &Domain, seed: usize, most: f64) -> WeightedFlow {
    let mut faces = vec![vec![0.0; domain.cells()]; domain.dimensions()];
    for [a, b] in [[0, 1], [1, 2]].into_iter().take(domain.dimensions() - 1) {
        let mut psi = noise(domain.cells(), seed + b);
        for axis in [a, b].into_iter().filter(|&axis| domain.lines[axis].has_walls) {
            let last = (domain.lines[axis].points - 1) * domain.stride(axis);
            domain.starts(axis).for_each(|first| psi[first + last] = 0.0);
        }
        domain.for_each_pair(b, |cell, last| faces[a][cell] += psi[cell] - psi[last]);
        domain.for_each_pair(a, |cell, last| faces[b][cell] -= psi[cell] - psi[last]);
    }
    WeightedFlow(vec![(most / max_norm(faces.iter().flatten().copied()), Arc::new(faces))])
}

fn advanced(
    table: &Table,
    physics: &Physics,
    flow: &WeightedFlow,
    q: &[f64],
    steps: usize,
) -> Vec<f64> {
    carried(&Rule::Table(table.clone()), physics, flow, q, steps)
}

fn carried(
    rule: &Rule,
    physics: &Physics,
    flow: &WeightedFlow,
    q: &[f64],
    steps: usize,
) -> Vec<f64> {
    let mut split = Split::new(SplitRule::Flux(rule), physics, q.into());
    (0..steps).for_each(|_| split.step(1.0, flow));
    split.finish().0
}

#[test]
fn lagranges_flux_moves_a_polynomial_of_its_degree_exactly() {
    for width in [3, 5, 9, 15] {
        let weights = Table::lagrange(width).unwrap().step_weights()(-0.3);
        let half = (width / 2) as f64;
        let polynomial = |x: f64| (x / half + 0.1).powi(width as i32 - 1);
        let values: Vec<f64> = (0..width).map(|k| polynomial(k as f64 - half)).collect();
        assert!((polynomial(0.0) + dot(&weights, &values) - polynomial(0.3)).abs() < 1e-14);
    }
}

#[test]
fn the_stencils_of_a_shear_give_what_the_sweep_does() {
    // Long enough for several tiles and tasks, and with lines that fill no vector.
    for lines in [
        &[(700, false), (70, false)][..],
        &[(5, false), (3, false), (19, false)],
        &[(40_000, false)],
    ] {
        let (general, shear) = (physics(lines, false), physics(lines, true));
        let (domain, table) = (&general.domain, Table::lagrange(7).unwrap());
        let mut faces = vec![vec![0.0; domain.cells()]; lines.len()];
        for (axis, speeds) in faces.iter_mut().enumerate() {
            for (first, speed) in domain.starts(axis).zip(noise(domain.cells(), axis + 1)) {
                (0..lines[axis].0).for_each(|k| speeds[first + k * domain.stride(axis)] = speed);
            }
        }
        let (flow, q) = (WeightedFlow(vec![(0.9, Arc::new(faces))]), noise(domain.cells(), 0));
        let [a, b] = [&general, &shear].map(|physics| advanced(&table, physics, &flow, &q, 2));
        assert!(max_norm(difference(&a, &b)) < 1e-13 && max_norm(difference(&a, &q)) > 0.1);
    }
}

#[test]
fn a_closed_box_is_the_periodic_run_on_its_mirror_image() {
    let (mut closed, mut doubled) =
        (physics(&[(7, true), (5, true)], false), physics(&[(14, false), (10, false)], false));
    doubled.domain.lines.iter_mut().for_each(|line| line.period = 2.0);
    (closed.diffusivity, doubled.diffusivity) = (0.005, 0.005);
    let (flow, q) = (rough_flow(&closed.domain, 1, 0.4), noise(35, 2));
    let fold = |k: usize, n: usize| k.min(2 * n - 1 - k);
    let mirrored = |q: &[f64]| -> Vec<f64> {
        (0..140).map(|k| q[fold(k / 14, 5) * 7 + fold(k % 14, 7)]).collect()
    };
    // The mirror image of the face after a cell is the face before that cell's image.
    let u = |k: usize| match (k % 14, fold(k / 14, 5) * 7) {
        (i @ ..7, row) => flow.at(0, row + i),
        (i, row) => -flow.at(0, row + (19 - i) % 7),
    };
    let v = |k: usize| match (k / 14, fold(k % 14, 7)) {
        (j @ ..5, column) => flow.at(1, 7 * j + column),
        (j, column) => -flow.at(1, 7 * ((13 - j) % 5) + column),
    };
    let whole = WeightedFlow(vec![(
        1.0,
        Arc::new(vec![(0..140).map(u).collect(), (0..140).map(v).collect()]),
    )]);
    let table = Table::lagrange(9).unwrap();
    let expected = advanced(&table, &doubled, &whole, &mirrored(&q), 5);
    assert!(
        max_norm(difference(&mirrored(&advanced(&table, &closed, &flow, &q, 5)), &expected))
            < 1e-14
    );
}

/// The most that one step multiplies the 2-norm by, from the step's matrix.
fn largest_gain(table: &Table, physics: &Physics, flow: &WeightedFlow) -> f64 {
    let cells = physics.domain.cells();
    let column = |k| {
        advanced(
            table,
            physics,
            flow,
            &(0..cells).map(|i| f64::from(i == k)).collect::<Vec<_>>(),
            1,
        )
    };
    nalgebra::DMatrix::from_iterator(cells, cells, (0..cells).flat_map(column))
        .singular_values()
        .max()
}

#[test]
fn the_check_of_a_flow_passes_only_steps_whose_norm_is_1() {
    let (mut passed, mut grew) = (0, 0);
    for seed in 0..24 {
        let mut physics = physics(&[(9 + seed % 3, seed % 4 == 0), (4, seed % 5 == 0)], false);
        physics.damps = seed % 2 == 0;
        let mut values = Table::lagrange(5).unwrap().values().to_vec();
        values[3] += 0.1 * (seed / 8) as f64;
        let table = Table::new(&[3, 3], values).unwrap();
        let (flow, none) = (rough_flow(&physics.domain, seed, 0.5), WeightedFlow::default());
        let bounds = [
            variance_gain(&table, &physics, &none, &flow),
            variance_gain(&table, &physics, &flow, &none),
        ];
        let gain = largest_gain(&table, &physics, &flow).powi(2) - 1.0;
        assert!(gain <= bounds[0] + bounds[1] + 1e-10, "seed {seed}");
        let (passes, grows) = (bounds == [0.0; 2], gain > 1e-10);
        (passed, grew) = (passed + usize::from(passes), grew + usize::from(grows));
    }
    assert!(passed >= 3 && grew >= 3, "{passed} passed and {grew} grew");
}

proptest! {
    #![proptest_config(seeded(96))]

    #[test]
    fn any_network_keeps_the_bounds_and_the_mass(
        lines in prop::collection::vec((3..14usize, any::<bool>()), 1..=3),
        (differences, units) in (prop::sample::select(vec![3, 5]), 1..=UNITS),
        (seed, size, nu) in (0..1000usize, prop::sample::select(vec![0.1, 1.0, 30.0]), 0..2),
    ) {
        let lines = if lines.len() == 1 { vec![(40, false)] } else { lines };
        let mut physics = physics(&lines, lines.len() == 1);
        let finest = lines.iter().map(|line| line.0).max().unwrap() as f64;
        physics.diffusivity = 0.5 * f64::from(nu) / (finest * finest);
        let values = noise(2 * (differences + units) + units * (differences + 1), seed).iter().map(|it| size * it).collect();
        let rule = Rule::Limiter(Limiter::new(&[2, differences + units], &[units, differences + 1], values).unwrap());
        // Two rough flows, each at the limit of its strain, and a drift up to Courant number 1.
        let flow = |seed| {
            let drifts = lines.iter().map(|line| vec![if line.1 { 0.0 } else { 1.0 }; physics.domain.cells()]);
            let drift = WeightedFlow(vec![(noise(1, seed)[0].signum() * 0.55, Arc::new(drifts.collect()))]);
            if lines.len() == 1 { drift.times(1.8 * noise(1, seed + 1)[0]) } else { drift.plus(1.0, &rough_flow(&physics.domain, seed, 0.45)) }
        };
        let q: Vec<f64> = noise(physics.domain.cells(), seed).iter().map(|it| (1.5 * it).clamp(0.0, 1.0)).collect();
        let mut split = Split::new(SplitRule::Flux(&rule), &physics, q.clone());
        for step in 0..6 {
            split.step(1.0, &flow(seed + step % 2));
            let now = split.clone().finish().0;
            prop_assert!(now.iter().all(|it| (-1e-13..=1.0 + 1e-13).contains(it)));
            prop_assert!(difference(&now, &q).iter().sum::<f64>().abs() < 1e-14 * q.len() as f64);
        }
    }

    #[test]
    fn any_table_keeps_mass_and_constants(
        lines in prop::collection::vec((3..20usize, any::<bool>()), 2..=3),
        reach in 0..4usize,
        seed in 0..1000usize,
    ) {
        let physics = Physics { diffusivity: 1e-3, ..physics(&lines, false) };
        let values = noise(4 * reach + 2, seed).iter().map(|it| 0.2 * it).collect();
        let (table, cells) = (Table::new(&[2 * reach + 1, 2], values).unwrap(), physics.domain.cells());
        let (flow, q) = (rough_flow(&physics.domain, seed, 0.5), noise(cells, seed));
        let change: f64 = difference(&advanced(&table, &physics, &flow, &q, 3), &q).iter().sum();
        prop_assert!(change.abs() < 1e-14 * cells as f64);
        prop_assert_eq!(advanced(&table, &physics, &flow, &vec![0.3; cells], 3), vec![0.3; cells]);
    }
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn any_network_keeps_the_sign_and_the_mass_on_a_line_with_any_speeds(
        (points, has_walls) in (5..40usize, any::<bool>()),
        (seed, size, drift) in (0..1000usize, prop::sample::select(vec![0.1, 1.0, 30.0]), -0.2..0.2),
        (is_smooth, nu) in (any::<bool>(), prop::sample::select(vec![0.0, 1e-5, 0.1])),
        least in prop::sample::select(vec![0.0, -1.0]),
    ) {
        let mut physics = physics(&[(points, has_walls)], false);
        physics.diffusivity = nu / (points * points) as f64;
        let values = noise(24, seed).iter().map(|it| size * it).collect();
        let rule = Rule::Limiter(Limiter::new(&[2, 6], &[3, 4], values).unwrap());
        let wave = (0..points).map(|k| (std::f64::consts::TAU * k as f64 / points as f64).sin()).collect();
        let mut speeds: Vec<_> = (if is_smooth { wave } else { noise(points, seed) }).iter().map(|it| 0.35 * it + drift).collect();
        speeds[points - 1] *= f64::from(!has_walls);
        let q: Vec<f64> = noise(points, seed + 1).iter().map(|it| (1.5 * it).clamp(least, 1.0)).collect();
        let now = carried(&rule, &physics, &WeightedFlow(vec![(1.0, Arc::new(vec![speeds]))]), &q, 10_000);
        let [before, after] = [&q, &now].map(|q| q.iter().map(|it| it.abs()).sum::<f64>());
        prop_assert!(least < 0.0 || now.iter().all(|&it| it >= 0.0), "{now:?}");
        prop_assert!(after <= before * (1.0 + 1e-10));
        prop_assert!(difference(&now, &q).iter().sum::<f64>().abs() <= 1e-10 * before);
    }
}
