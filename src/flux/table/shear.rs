//! A sweep in which each line has one speed, as in a rotation. There ρ stays 1, there is no damping,
//! and the sweep is a plain stencil on each line.

use pulp::Simd;

use super::weights::Table;
use crate::core::{InLanes, Lanes};
use crate::flux::geometry::{Domain, WeightedFlow};
use crate::flux::sweep::{AxisLayout, LINES, Portion};

/// The stencils of all lines along one axis, which are kept for as long as the volumes are the same.
#[derive(Clone, Default)]
pub(crate) struct Stencils {
    volumes: Vec<f64>,
    /// For each distance from the centre, the weights ahead and behind, with an entry for each line.
    weights: Vec<[Vec<f64>; 2]>,
}

impl Stencils {
    pub(crate) fn sweep(
        &mut self,
        table: &Table,
        (domain, axis): (&Domain, usize),
        volumes: &WeightedFlow,
        q: &[f64],
        next: &mut [f64],
    ) {
        let volumes: Vec<f64> = domain.starts(axis).map(|face| volumes.at(axis, face)).collect();
        if volumes != self.volumes {
            let (half, stencils) =
                (table.width() / 2, volumes.iter().copied().map(table.step_weights()));
            let stencils: Vec<_> = stencils.collect();
            // The last tile may have fewer lines than it reads.
            let of_all = |j: usize| stencils.iter().map(|it| it[j]).chain([0.0; LINES]).collect();
            self.weights = (1..=half).map(|j| [half + j, half - j].map(of_all)).collect();
            self.volumes = volumes;
        }
        AxisLayout::new(domain, axis).share([next], |task| (&*self, q, task).run());
    }
}

impl InLanes for (&Stencils, &[f64], Portion<'_, 1>) {
    type Output = ();

    #[inline(always)]
    fn compute<S: Simd>(self, simd: S) {
        let (stencils, field, Portion { tiles, outputs: [output], workspace }) = self;
        let ([q, result, weights, ..], half) = (workspace, stencils.weights.len());
        for tile in tiles {
            tile.gather_cells(field, half, q);
            let (first, next) = (tile.first_line(), tile.next);
            for (row, all) in stencils.weights.as_flattened().iter().enumerate() {
                for lane in (0..LINES).step_by(Lanes::<S>::COUNT) {
                    let own = match next {
                        1 => Lanes::all(simd, all[first]),
                        _ => Lanes::load(simd, all, first + lane),
                    };
                    weights.set(row * LINES + lane, own);
                }
            }
            for at in tile.places::<S>(0, 0) {
                let (own, zero) = (q.get(simd, at), Lanes::all(simd, 0.0));
                let (mut ahead, mut behind) = (zero, zero);
                for j in 0..half {
                    let (row, reach) = (2 * j * LINES + at % LINES, (j + 1) * next);
                    ahead = weights.get(simd, row).mul_add(q.get(simd, at + reach) - own, ahead);
                    behind = weights
                        .get(simd, row + LINES)
                        .mul_add(q.get(simd, at - reach) - own, behind);
                }
                result.set(at, own + (ahead + behind));
            }
            tile.scatter(result, output);
        }
    }
}
