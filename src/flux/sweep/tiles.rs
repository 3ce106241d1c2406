//! Cuts the work along one axis into tiles that fit the cache, and shares them among the cores.
//!
//! A tile interleaves some lines, so that one kernel serves every axis. Each value is computed alike
//! in any tile, so the result has the same bits on any number of threads.

use std::cell::RefCell;
use std::iter::StepBy;
use std::ops::Range;

use pulp::Simd;

use crate::core::{Lanes, MOST_LANES, threads};
use crate::flux::geometry::{Domain, Line, WeightedFlow};

/// A tile's length in cells and its number of lines, along an axis whose neighbouring lines lie side by side in
/// memory.
const LENGTH: usize = 64;
pub(crate) const LINES: usize = 16;
/// The cells of a tile along x, where a tile has one line.
const LENGTH_ALONG_X: usize = 256;
/// The cells that are worth handing to another thread.
const TASK: usize = 1 << 14;
/// Where a tile's first cell is in scratch memory, after the widest halo, and where that memory ends.
const BASE: usize = 8 * LINES;
const SPAN: usize = 2048;

/// Memory for one quantity on a tile. Kernels run over the tile's ends, into values that mean nothing.
/// A place wraps round, which is cheaper than checking it.
#[repr(align(64))]
pub(crate) struct Scratch([f64; SPAN + 3 * MOST_LANES]);

/// Scratch memory for as many quantities as the widest sweep needs.
pub(super) type Workspace = [Scratch; 21];

thread_local! {
    static WORKSPACE: RefCell<Vec<Scratch>> = const { RefCell::new(Vec::new()) };
}

impl Scratch {
    #[inline(always)]
    pub(crate) fn get<S: Simd>(&self, simd: S, at: usize) -> Lanes<S> {
        Lanes::load(simd, &self.0, at % SPAN)
    }

    #[inline(always)]
    pub(crate) fn set<S: Simd>(&mut self, at: usize, values: Lanes<S>) {
        values.store(&mut self.0, at % SPAN);
    }
}

/// One axis of a domain. Its rows are the runs of cells that have the same place on it.
#[derive(Clone, Copy)]
pub(crate) struct AxisLayout {
    pub axis: usize,
    pub line: Line,
    /// The length of a row.
    pub stride: usize,
}

/// A part of some neighbouring lines.
#[derive(Clone, Copy)]
pub(crate) struct Tile {
    along: AxisLayout,
    /// The first cell of the tile's first line, and where on that line the tile starts.
    origin: usize,
    start: usize,
    length: usize,
    lines: usize,
    /// The first cell of the part of an output that the tile's task covers.
    offset: usize,
    /// How far apart in scratch memory the neighbours on a line are: 1 or [`LINES`].
    pub next: usize,
}

/// One thread's work: some tiles, the part of each output that they cover, and memory.
pub(crate) struct Portion<'a, const N: usize> {
    pub tiles: &'a [Tile],
    pub outputs: [&'a mut [f64]; N],
    pub workspace: &'a mut Workspace,
}

impl AxisLayout {
    pub(crate) fn new(domain: &Domain, axis: usize) -> Self {
        Self { axis, line: domain.lines[axis], stride: domain.stride(axis) }
    }

    /// The cells of a tile along a line, and its lines.
    fn tile_shape(self) -> [usize; 2] {
        if self.stride == 1 { [LENGTH_ALONG_X, 1] } else { [LENGTH, LINES] }
    }

    /// Cuts the outputs into portions of whole rows, and runs `work` on each, across the threads.
    pub(crate) fn share<const N: usize>(
        self,
        outputs: [&mut [f64]; N],
        work: impl Fn(Portion<N>) + Sync,
    ) {
        let all = outputs[0].len() / self.stride;
        let most = TASK.div_ceil(self.stride).next_multiple_of(self.tile_shape()[0]);
        // A small grid has few tasks, so they are made equal and their number even.
        let tasks = if all > most { all.div_ceil(most).next_multiple_of(2) } else { 1 };
        let rows = all.div_ceil(tasks);
        let mut parts = outputs.map(|output| output.chunks_mut(rows * self.stride));
        let tasks = (0..all).step_by(rows).map(|first| {
            let own = parts.each_mut().map(|parts| parts.next().unwrap_or_default());
            (first..all.min(first + rows), own)
        });
        threads::for_each(tasks.collect(), |(rows, outputs)| {
            WORKSPACE.with_borrow_mut(|workspace| {
                workspace.resize_with(size_of::<Workspace>() / size_of::<Scratch>(), || {
                    Scratch([0.0; _])
                });
                let workspace = workspace.as_mut_slice().try_into().expect("it has that length");
                work(Portion { tiles: &self.tiles(rows), outputs, workspace });
            });
        });
    }

    fn tiles(self, rows: Range<usize>) -> Vec<Tile> {
        let (mut tiles, mut row, [most, next]) = (Vec::new(), rows.start, self.tile_shape());
        while row < rows.end {
            let start = row % self.line.points;
            let length = most.min(self.line.points - start).min(rows.end - row);
            tiles.extend((0..self.stride).step_by(LINES).map(|line| Tile {
                along: self,
                origin: (row - start) * self.stride + line,
                start,
                length,
                lines: LINES.min(self.stride - line),
                offset: rows.start * self.stride,
                next,
            }));
            row += length;
        }
        tiles
    }
}

/// A closure on two runs that is compiled with its caller, and so for the same instructions.
macro_rules! inlined {
    ($closure:expr) => {{
        #[inline(always)]
        fn keep<F: Fn(&mut [f64], &[f64], A), A>(closure: F) -> F {
            closure
        }
        keep(
            #[inline(always)]
            $closure,
        )
    }};
}

/// Where the k-th cell or face from a place is stored, and the sign to give it.
#[inline(always)]
fn source(line: Line, is_face: bool, first: isize, k: usize) -> (usize, f64) {
    if is_face { line.face(first + k as isize) } else { (line.cell(first + k as isize), 1.0) }
}

impl Tile {
    /// The number of the tile's first line, in the order of [`Domain::starts`].
    pub(crate) fn first_line(&self) -> usize {
        let AxisLayout { line, stride, .. } = self.along;
        self.origin / (stride * line.points) * stride + self.origin % stride
    }

    /// The tile without the rows at its ends in which all these `volumes` are 0, if any row is left.
    pub(super) fn trimmed(&self, volumes: &[f64]) -> Option<Self> {
        let is_used = |row: &usize| {
            volumes[self.origin + row * self.along.stride..][..self.lines]
                .iter()
                .any(|&it| it > 0.0)
        };
        let mut rows = self.start..self.start + self.length;
        let start = rows.find(is_used)?;
        Some(Self { start, length: rows.rfind(is_used).unwrap_or(start) + 1 - start, ..*self })
    }

    /// The places in scratch memory that cover the tile, with so many more cells before and after.
    #[inline(always)]
    pub(crate) fn places<S: Simd>(&self, before: usize, after: usize) -> StepBy<Range<usize>> {
        (BASE - before * self.next..BASE + (self.length + after) * self.next)
            .step_by(Lanes::<S>::COUNT)
    }

    /// Calls `copy` with each run of the tile and its halo, the stored values for it, and their sign.
    #[inline(always)]
    fn gather(
        &self,
        (values, are_faces): (&[f64], bool),
        halo: usize,
        Scratch(scratch): &mut Scratch,
        copy: impl Fn(&mut [f64], &[f64], f64),
    ) {
        let AxisLayout { line, stride, .. } = self.along;
        let (scratch, values) = (&mut scratch[BASE - halo * self.next..], &values[self.origin..]);
        let (first, count) = (self.start as isize - halo as isize, self.length + 2 * halo);
        if stride == 1 {
            let inside =
                halo.saturating_sub(self.start)..count.min(line.points + halo - self.start);
            copy(
                &mut scratch[inside.clone()],
                &values[source(line, are_faces, first, inside.start).0..][..inside.len()],
                1.0,
            );
            for k in (0..inside.start).chain(inside.end..count) {
                let (stored, sign) = source(line, are_faces, first, k);
                copy(&mut scratch[k..][..1], &values[stored..][..1], sign);
            }
        } else if self.lines == LINES {
            // A length that the compiler knows saves a call on each of these short rows.
            for (k, row) in scratch.as_chunks_mut::<LINES>().0[..count].iter_mut().enumerate() {
                let (stored, sign) = source(line, are_faces, first, k);
                copy(row, &values[stored * stride..][..LINES], sign);
            }
        } else {
            for (k, row) in scratch.chunks_mut(LINES).take(count).enumerate() {
                let (stored, sign) = source(line, are_faces, first, k);
                copy(&mut row[..self.lines], &values[stored * stride..][..self.lines], sign);
            }
        }
    }

    #[inline(always)]
    pub(crate) fn gather_cells(&self, values: &[f64], halo: usize, scratch: &mut Scratch) {
        self.gather(
            (values, false),
            halo,
            scratch,
            inlined!(|to, from, _| to.copy_from_slice(from)),
        );
    }

    /// Gathers values that belong to the faces, and have no direction.
    #[inline(always)]
    pub(super) fn gather_at_faces(&self, values: &[f64], halo: usize, scratch: &mut Scratch) {
        let copy = inlined!(|to, from, _| to.copy_from_slice(from));
        self.gather((values, true), halo, scratch, copy);
    }

    #[inline(always)]
    pub(crate) fn gather_faces(&self, flow: &WeightedFlow, halo: usize, scratch: &mut Scratch) {
        for (term, (weight, faces)) in flow.0.iter().enumerate() {
            let copy = inlined!(|to, from, sign: f64| {
                let (pairs, weight) = (to.iter_mut().zip(from), sign * weight);
                match term {
                    0 => pairs.for_each(|(to, from)| *to = weight * from),
                    _ => pairs.for_each(|(to, from)| *to += weight * from),
                }
            });
            self.gather((&faces[self.along.axis], true), halo, scratch, copy);
        }
    }

    /// Calls `write` with each run of the tile in an output, the same run of scratch memory, and the
    /// number of its first cell.
    #[inline(always)]
    fn scatter_by(
        &self,
        Scratch(scratch): &Scratch,
        output: &mut [f64],
        write: impl Fn(&mut [f64], &[f64], usize),
    ) {
        let (stride, scratch) = (self.along.stride, &scratch[BASE..]);
        let first = self.origin + self.start * stride;
        let (output, rows) = (&mut output[first - self.offset..], scratch.as_chunks::<LINES>().0);
        if stride == 1 {
            write(&mut output[..self.length], &scratch[..self.length], first);
        } else if self.lines == LINES {
            for (k, row) in rows[..self.length].iter().enumerate() {
                write(&mut output[k * stride..][..LINES], row, first + k * stride);
            }
        } else {
            for (k, row) in rows[..self.length].iter().enumerate() {
                write(
                    &mut output[k * stride..][..self.lines],
                    &row[..self.lines],
                    first + k * stride,
                );
            }
        }
    }

    #[inline(always)]
    pub(crate) fn scatter(&self, scratch: &Scratch, output: &mut [f64]) {
        self.scatter_by(scratch, output, inlined!(|to, from, _| to.copy_from_slice(from)));
    }

    /// Sets the tile in `output` to `scratch` plus a weighted sum of whole fields. With no terms, adds `scratch` to it.
    #[inline(always)]
    pub(crate) fn add(&self, scratch: &Scratch, terms: &[(f64, &[f64])], output: &mut [f64]) {
        let write = inlined!(|to, from, cell: usize| {
            if terms.is_empty() {
                to.iter_mut().zip(from).for_each(|(to, from)| *to += from);
            } else {
                to.copy_from_slice(from);
            }
            for (weight, field) in terms {
                to.iter_mut().zip(&field[cell..]).for_each(|(to, value)| *to += weight * value);
            }
        });
        self.scatter_by(scratch, output, write);
    }
}
