//! The rows near a pole, whose cells are so narrow that a sweep along x is made in several equal parts.

use std::mem::swap;
use std::sync::Arc;

use super::split_rule::SplitRule;
use crate::core::threads;
use crate::flux::geometry::{Cells, WeightedFlow};
use crate::flux::sweep::{
    Diffusion, Exchange, Sweep, SweptCells, diffusions_of_row, exchange, sweeps_of_row,
};

fn narrow_rows(cells: &Cells) -> Vec<usize> {
    (0..cells.narrowing.len()).filter(|&row| cells.narrowing[row] < 1.0).collect()
}

/// Makes a sweep along x afresh in each row that needs several parts. Returns those rows, and what crossed their ends.
pub(super) fn sweep_narrow_rows(
    rule: SplitRule,
    whole: &Sweep,
    cells: &Cells,
    [all_q, all_rho]: [&mut [f64]; 2],
) -> (Vec<usize>, Exchange) {
    let length = whole.along.line.points;
    let sweep_row = |&row: &usize| {
        let span = row * length..(row + 1) * length;
        let mut volumes = vec![0.0; length];
        for (weight, faces) in &whole.volumes.0 {
            volumes
                .iter_mut()
                .zip(&faces[0][span.clone()])
                .for_each(|(sum, it)| *sum += weight * it);
        }
        let (sizes, rho) = (&cells.volumes[span.clone()], &whole.rho[span.clone()]);
        let parts = Some(sweeps_of_row(&volumes, sizes, rho)).filter(|&parts| parts > 1)?;
        let volumes = &WeightedFlow(vec![(1.0 / parts as f64, Arc::new(vec![volumes]))]);
        let cells_of_row =
            SweptCells { volumes: sizes, conductances: &cells.conductances[0][span.clone()] };
        let [from, to] =
            [span.start, span.end].map(|end| cells.openings[0].partition_point(|it| it.cell < end));
        let mut now = [whole.q[span.clone()].to_vec(), rho.to_vec()];
        let (mut next, mut exchanged) = (now.clone(), Exchange::default());
        for _ in 0..parts {
            let ([q, rho], [next_q, next_rho]) = (&now, &mut next);
            let (diffusion, own) = (whole.diffusion / parts as f64, Some(cells_of_row));
            rule.run(
                &Sweep { cells: own, volumes, diffusion, q, rho, ..*whole },
                [next_q, next_rho],
            );
            let (ends, volume) = (cells.openings[0][from..to].iter(), |face| volumes.at(0, face));
            exchanged +=
                exchange(ends, (span.start, volume), q, (next_q, next_rho), rule.is_monotone());
            swap(&mut now, &mut next);
        }
        Some((row, now, exchanged))
    };
    let (mut rows, mut total) = (Vec::new(), Exchange::default());
    for (row, [q, rho], exchanged) in
        threads::map(&narrow_rows(cells), usize::MAX, sweep_row).into_iter().flatten()
    {
        all_q[row * length..][..length].copy_from_slice(&q);
        all_rho[row * length..][..length].copy_from_slice(&rho);
        rows.push(row);
        total += exchanged;
    }
    (rows, total)
}

/// Makes the diffusion along x afresh in each row that needs several parts.
pub(super) fn diffuse_narrow_rows(whole: &Diffusion, cells: &Cells, all: &mut [f64]) {
    let length = whole.along.line.points;
    let diffuse_row = |&row: &usize| {
        let span = row * length..(row + 1) * length;
        let (conductances, rho) = (&cells.conductances[0][span.clone()], &whole.rho[span.clone()]);
        let numbers = conductances.iter().map(|it| whole.number * it);
        let parts = diffusions_of_row(numbers, &cells.volumes[span.clone()]);
        let (number, conductances) = (whole.number / parts as f64, Some(conductances));
        let (mut q, mut next) = (whole.q[span].to_vec(), vec![0.0; length]);
        for _ in 0..parts {
            Diffusion { number, conductances, q: &q, rho, ..*whole }.run(&mut next);
            swap(&mut q, &mut next);
        }
        (row, q)
    };
    for (row, q) in threads::map(&narrow_rows(cells), usize::MAX, diffuse_row) {
        all[row * length..][..length].copy_from_slice(&q);
    }
}
