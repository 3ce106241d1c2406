//! The state of leapfrog in a box, and its step.

use super::kernel::{Damping, Pass, Slab, Writes};
use super::layout::{Aligned, Image, Layout, PACK, reflect_row};
use super::sponge::Sponge;
use crate::core::{Real, cores, max_norm, threads};
use crate::wave::grid::{RADIUS, image};
use crate::wave::medium::Medium;
use crate::wave::scheme::WaveScheme;

/// The fewest cells that are worth a thread.
const CELLS_A_THREAD: usize = 20_000;

pub(super) struct Solver<T> {
    layout: Layout,
    /// The medium's cells along x, y and z, and the sponge's before them.
    inner: [usize; 3],
    skipped: [usize; 3],
    weights: [Vec<T>; 2],
    images: [Vec<Vec<Image<T>>>; 2],
    squares: Aligned<T>,
    damping: Option<Damping<T>>,
    u: Aligned<T>,
    before: Aligned<T>,
    rate: Aligned<T>,
    slabs: usize,
}

/// A place between the cells, as a product of weights along the axes.
pub(super) struct Probe<T> {
    /// Where each row starts, and its weight.
    rows: Vec<(usize, T)>,
    /// Each run of consecutive cells along x: the first, and the weights.
    runs: Vec<(usize, Vec<T>)>,
}

impl<T: Real> Solver<T> {
    /// A field of zeros. The sponge has the speeds of the medium's nearest cells.
    pub(super) fn new(
        scheme: &WaveScheme,
        medium: &Medium,
        sponge: &Sponge,
        dt: f64,
        is_parallel: bool,
    ) -> Self {
        let pads = sponge.cells(medium);
        let lines = medium.lines.iter().zip(&pads).map(|(line, &pad)| line.padded(pad)).collect();
        let layout = Layout::new(lines, scheme.a.len().max(scheme.b.len()));
        let inner = [0, 1, 2].map(|axis| medium.lines.get(axis).map_or(1, |it| it.points));
        let skipped = [0, 1, 2].map(|axis| pads.get(axis).map_or(0, |it| it[0]));

        let (length, fastest) = (layout.strides[3], medium.fastest());
        let (mut squares, nearest) = (Aligned::zeros(length), |axis: usize, k: usize| {
            k.saturating_sub(skipped[axis]).min(inner[axis] - 1)
        });
        // S stays 0 on a free surface, so nothing arises there.
        let moves = |axis: usize, k: usize| {
            layout.lines.get(axis).is_none_or(|it| image(it.points, it.edges, k as isize).is_some())
        };
        for [y, z] in layout.rows().filter(|&[y, z]| moves(1, y) && moves(2, z)) {
            let speeds = &medium.speeds[(nearest(2, z) * inner[1] + nearest(1, y)) * inner[0]..];
            for x in (0..layout.points[0]).filter(|&x| moves(0, x)) {
                squares[layout.row(y, z) + x] =
                    T::of((scheme.cfl * (speeds[nearest(0, x)] / fastest)).powi(2));
            }
        }
        let kept = |axis: usize| {
            let ramp = sponge.ramp(medium, axis).into_iter().chain([0.0; PACK]);
            ramp.map(|it| T::of(1.0 - it)).collect()
        };
        let has_sponge = pads.iter().any(|it| *it != [0, 0]);
        let most_slabs = if is_parallel && medium.lines.len() > 1 { cores() } else { 1 };
        Self {
            inner,
            skipped,
            weights: [&scheme.a, &scheme.b].map(|pass| pass.iter().map(|&it| T::of(it)).collect()),
            images: scheme.reaches().map(|reach| layout.images(reach)),
            squares,
            damping: has_sponge.then(|| Damping {
                top: T::of(2.0 * sponge.damping(dt)),
                kept: [0, 1, 2].map(kept),
            }),
            u: Aligned::zeros(length),
            before: Aligned::zeros(length),
            rate: Aligned::zeros(if scheme.b.is_empty() { 0 } else { length }),
            slabs: (layout.points.iter().product::<usize>() / CELLS_A_THREAD).clamp(1, most_slabs),
            layout,
        }
    }

    /// Where each of the medium's own rows starts.
    fn inner_rows(&self) -> Vec<usize> {
        let [x, y, z] = self.skipped;
        let of_plane =
            |k: usize| (0..self.inner[1]).map(move |j| self.layout.row(y + j, z + k) + x);
        (0..self.inner[2]).flat_map(of_plane).collect()
    }

    /// Starts from a field at rest, times a factor. Then u⁻ = u⁺, which is the mean of u and of a step from u⁻ = u.
    pub(super) fn start(&mut self, field: &[f64], factor: f64) {
        for (first, row) in self.inner_rows().into_iter().zip(field.chunks(self.inner[0])) {
            for (x, value) in
                row.iter().enumerate().filter(|it| self.squares[first + it.0] > T::zero())
            {
                [self.u[first + x], self.before[first + x]] = [T::of(factor * value); 2];
            }
        }
        self.layout
            .rows()
            .for_each(|[y, z]| reflect_row(&mut self.u, self.layout.row(y, z), &self.images[0][0]));
        self.step(None);
        std::mem::swap(&mut self.u, &mut self.before);
        self.before
            .iter_mut()
            .zip(self.u.iter())
            .for_each(|(before, &u)| *before = T::of(0.5) * (*before + u));
    }

    /// The field in the medium's own cells, times a factor.
    pub(super) fn field(&self, factor: f64) -> Vec<f64> {
        let mut field = Vec::with_capacity(self.inner.iter().product());
        for first in self.inner_rows() {
            field.extend(self.u[first..][..self.inner[0]].iter().map(|&it| factor * it.into()));
        }
        field
    }

    pub(super) fn largest(&self) -> f64 {
        max_norm(self.layout.rows().map(|[y, z]| {
            max_norm(
                self.u[self.layout.row(y, z)..][..self.layout.points[0]]
                    .iter()
                    .map(|&it| it.into()),
            )
        }))
    }

    pub(super) fn probe(&self, place: &[f64]) -> Probe<T> {
        let [xs, ys, zs] = [0, 1, 2].map(|axis| {
            self.layout.lines.get(axis).map_or(vec![(0, 1.0)], |line| line.weights_at(place[axis]))
        });
        let rows = zs
            .iter()
            .flat_map(|z| ys.iter().map(move |y| (self.layout.row(y.0, z.0), T::of(y.1 * z.1))));
        let runs = xs
            .chunk_by(|a, b| a.0 + 1 == b.0)
            .map(|run| (run[0].0, run.iter().map(|it| T::of(it.1)).collect()));
        Probe { rows: rows.collect(), runs: runs.collect() }
    }

    /// The field at a place.
    pub(super) fn read(&self, probe: &Probe<T>) -> f64 {
        let of_run = |(first, weights): &(usize, Vec<T>)| {
            let mut sums = [T::zero(); 2 * RADIUS];
            for &(row, weight) in &probe.rows {
                sums.iter_mut()
                    .zip(&self.u[row + first..][..weights.len()])
                    .for_each(|(sum, &u)| *sum = *sum + weight * u);
            }
            sums.iter().zip(weights).map(|(&sum, &weight)| (sum * weight).into()).sum::<f64>()
        };
        probe.runs.iter().map(of_run).sum()
    }

    /// Takes one step. A source is a place, and h² f there.
    pub(super) fn step(&mut self, source: Option<(&Probe<T>, f64)>) {
        let Self {
            layout, weights: [a, b], images, squares, damping, u, before, rate, slabs, ..
        } = self;
        let inject = |values: &mut [T], sign: f64, images: &[Image<T>]| {
            let Some((probe, force)) = source else { return };
            for ((row, across), (first, along)) in
                probe.rows.iter().flat_map(|row| probe.runs.iter().map(move |run| (row, run)))
            {
                let (cells, size) =
                    (row + first..row + first + along.len(), T::of(sign * force) * *across);
                for ((value, &square), &weight) in
                    values[cells.clone()].iter_mut().zip(&squares[cells]).zip(along)
                {
                    *value = *value + size * weight * square;
                }
                reflect_row(values, *row, images);
            }
        };
        layout.reflect_across(u, &images[0]);
        let plain = Pass {
            writes: Writes::Plain,
            layout,
            weights: a,
            squares,
            damping: damping.as_ref(),
            u,
            other: &[],
            images: &images[0][0],
        };
        if b.is_empty() {
            sweep(plain, before, *slabs);
            inject(before, 1.0, &images[0][0]);
        } else {
            sweep(
                Pass { writes: Writes::Rate, other: before, images: &images[1][0], ..plain },
                rate,
                *slabs,
            );
            inject(rate, -1.0, &images[1][0]);
            layout.reflect_across(rate, &images[1]);
            sweep(
                Pass { writes: Writes::Corrected, weights: b, other: rate, ..plain },
                before,
                *slabs,
            );
        }
        std::mem::swap(u, before);
    }
}

/// Cuts the box across its last axis, and gives each slab to a thread.
fn sweep<T: Real>(pass: Pass<T>, output: &mut [T], slabs: usize) {
    let Layout { points, strides, lines, .. } = pass.layout;
    let (axis, start) = ((lines.len() - 1).max(1), pass.layout.row(0, 0) - PACK);
    let (thickness, start) = (points[axis].div_ceil(slabs), start - start % strides[axis]);
    let parts =
        output[start..][..points[axis] * strides[axis]].chunks_mut(thickness * strides[axis]);
    let slab = |(k, output)| {
        let mut rows = [0..points[1], 0..points[2]];
        rows[axis - 1] = k * thickness..points[axis].min((k + 1) * thickness);
        Slab { rows, offset: start + k * thickness * strides[axis], output }
    };
    threads::for_each(parts.enumerate().map(slab).collect(), |slab| pass.sweep(slab));
}
