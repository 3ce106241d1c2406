//! The step in stock candle operations, on any device. It is the definition that the CPU's kernels are held to.

use candle_core::{DType, Device, Result, Tensor, bail};

use super::grid::{WaveEdge, image};
use super::model::Wave;
use super::scheme::WaveScheme;
use crate::core::constant;

/// A wave scheme as a candle module, which is differentiable in the field, the medium and the weights.
///
/// A field has the shape `(…, [z,] [y,] x)`. The medium is given as `courant`, which is c dt/h in each cell. It is broadcast
/// to the field, and must not exceed the scheme's Courant number.
#[derive(Clone, Debug)]
pub struct Leapfrog {
    /// Each weight of each pass, as a scalar.
    passes: [Vec<Tensor>; 2],
    /// x first.
    edges: Vec<[WaveEdge; 2]>,
    sponge: Option<Tensor>,
}

impl Leapfrog {
    /// A module between free surfaces, with these vectors as the weights of its passes. `b` may be empty.
    pub fn new(a: &Tensor, b: &Tensor, dimensions: usize) -> Result<Self> {
        if a.dims1()? == 0 || !(1..=3).contains(&dimensions) {
            bail!("a wave scheme needs a weight in a, and 1 to 3 dimensions");
        }
        let scalars =
            |weights: &Tensor| (0..weights.dims1()?).map(|m| weights.get(m)).collect::<Result<_>>();
        Ok(Self {
            passes: [scalars(a)?, scalars(b)?],
            edges: vec![[WaveEdge::Wall; 2]; dimensions],
            sponge: None,
        })
    }

    /// A module with a scheme's weights as constants.
    pub fn frozen(wave: &Wave, dtype: DType, device: &Device) -> Result<Self> {
        Self::of_weights(&constant(&wave.scheme.weights(), dtype, device)?, &wave.scheme)
    }

    pub(super) fn of_weights(weights: &Tensor, like: &WaveScheme) -> Result<Self> {
        let [wide, narrow] = like.reaches();
        Self::new(&weights.narrow(0, 0, wide)?, &weights.narrow(0, wide, narrow)?, like.dimensions)
    }

    /// The module with these edges at the two ends of each axis, x first.
    pub fn with_edges(self, edges: &[[WaveEdge; 2]]) -> Result<Self> {
        let is_half_joined =
            |ends: &[WaveEdge; 2]| ends.contains(&WaveEdge::Periodic) && ends[0] != ends[1];
        if edges.len() != self.edges.len() || edges.iter().any(is_half_joined) {
            bail!(
                "each of the {} axes needs its two edges, of which both or neither are periodic",
                self.edges.len()
            );
        }
        Ok(Self { edges: edges.into(), ..self })
    }

    /// The module with a sponge: σ in each cell, from 0 to 0.05.
    pub fn with_sponge(self, sponge: Tensor) -> Self {
        Self { sponge: Some(sponge), ..self }
    }

    /// The field one step after `u`, which is one step after `before`. `force` is h² f.
    pub fn step(
        &self,
        u: &Tensor,
        before: &Tensor,
        courant: &Tensor,
        force: Option<&Tensor>,
    ) -> Result<Tensor> {
        // On CUDA, candle cannot index an empty tensor.
        if u.elem_count() == 0 {
            return Ok(u.clone());
        }
        let ([a, b], squares, change) = (&self.passes, courant.sqr()?, (u - before)?);
        let differences = self.differences(a, u)?;
        let driven = match force {
            Some(force) => differences.broadcast_sub(force)?,
            None => differences,
        };
        let mut rate = driven.broadcast_mul(&squares)?;
        if let Some(sponge) = &self.sponge {
            rate = (rate + change.broadcast_mul(&(sponge * 2.0)?)?)?;
        }
        if !b.is_empty() {
            rate = (&rate - self.differences(b, &rate)?.broadcast_mul(&squares)?)?;
        }
        self.held_at_surfaces((u + (change - rate)?)?)
    }

    /// The field with 0 on each free surface that lies on its outermost values.
    fn held_at_surfaces(&self, mut field: Tensor) -> Result<Tensor> {
        for (dim, &edges) in (0..field.rank()).rev().zip(&self.edges) {
            if edges.contains(&WaveEdge::Node) {
                field = padded(&field, dim, edges, 0)?;
            }
        }
        Ok(field)
    }

    /// The field one step before `u`, if `u` is at rest.
    pub fn before_rest(&self, u: &Tensor, courant: &Tensor) -> Result<Tensor> {
        (u + self.step(u, u, courant, None)?)? * 0.5
    }

    /// The field so many steps after `u`, which is at rest.
    pub fn advance(&self, u: &Tensor, courant: &Tensor, steps: usize) -> Result<Tensor> {
        let start = (u.clone(), self.before_rest(u, courant)?);
        let end = (0..steps).try_fold(start, |(u, before), _| {
            self.step(&u, &before, courant, None).map(|next| (next, u))
        })?;
        Ok(end.0)
    }

    /// Σ_m w_m Σ_axes (2v − v_{+m} − v_{−m}).
    fn differences(&self, weights: &[Tensor], values: &Tensor) -> Result<Tensor> {
        if values.rank() < self.edges.len() {
            bail!("a field in {}-D cannot have the shape {:?}", self.edges.len(), values.dims());
        }
        let (reach, values) = (weights.len(), values.contiguous()?);
        let mut rings = vec![(&values * (2 * self.edges.len()) as f64)?; reach];
        for (dim, &edges) in (0..values.rank()).rev().zip(&self.edges) {
            let (points, padded) = (values.dim(dim)?, padded(&values, dim, edges, reach)?);
            for (ring, m) in rings.iter_mut().zip(1..) {
                *ring = (&*ring
                    - (padded.narrow(dim, reach - m, points)?
                        + padded.narrow(dim, reach + m, points)?)?)?;
            }
        }
        let mut terms = rings.iter().zip(weights).map(|(ring, weight)| ring.broadcast_mul(weight));
        let first = terms.next().expect("a pass has a weight")?;
        terms.try_fold(first, |sum, term| sum + term?)
    }
}

/// The values along one dimension, with `reach` of their images beyond each edge.
fn padded(values: &Tensor, dim: usize, edges: [WaveEdge; 2], reach: usize) -> Result<Tensor> {
    let points = values.dim(dim)?;
    let images = (-(reach as isize)..(points + reach) as isize)
        .map(|it| image(points, edges, it).unwrap_or((0, 0.0)));
    let (cells, signs): (Vec<u32>, Vec<f64>) =
        images.map(|(cell, sign)| (cell as u32, sign)).unzip();
    let shape: Vec<usize> =
        (dim..values.rank()).map(|it| if it == dim { signs.len() } else { 1 }).collect();
    let signs = constant(&signs, values.dtype(), values.device())?.reshape(shape)?;
    values
        .contiguous()?
        .index_select(&Tensor::new(cells, values.device())?, dim)?
        .broadcast_mul(&signs)
}
