//! The layer as one fused op, for `f32` and `f64` on the CPU. `Stencil::stock` computes the same in stock operations.

use std::sync::LazyLock;

use candle_core::{CpuStorage, CustomOp2, DType, Layout, Result, Shape, Tensor, WithDType};

use crate::core::{Real, Taps, slice, with_values, wrap};

/// Maps u, of shape `(…, N)`, and the linear stencil followed by any nonlinear term's, to the rate.
pub(super) struct LayerOp {
    pub width: usize,
    pub split: bool,
    pub differences: bool,
}

impl LayerOp {
    pub(super) fn serves(u: &Tensor) -> bool {
        // With this set, candle differentiates a gradient again, which only stock operations allow.
        static KEEPS_GRAPHS: LazyLock<bool> = LazyLock::new(|| {
            std::env::var("CANDLE_GRAD_DO_NOT_DETACH").is_ok_and(|it| !it.is_empty() && it != "0")
        });
        !*KEEPS_GRAPHS && u.device().is_cpu() && matches!(u.dtype(), DType::F32 | DType::F64)
    }

    fn taps<'a, T>(&self, weights: &'a [T]) -> Taps<'a, T> {
        let (linear, square) = weights.split_at(self.width);
        Taps {
            linear,
            square: Some(square).filter(|it| !it.is_empty()),
            split: self.split,
            stride: 1,
            differences: self.differences,
        }
    }

    /// Visits each line of some values with its halo, and that line of a result.
    fn by_lines<T: Real>(
        &self,
        values: &[T],
        points: usize,
        mut visit: impl FnMut(usize, &[T], &mut [T]),
    ) -> Vec<T> {
        let half = self.width / 2;
        let (mut padded, mut result) =
            (vec![T::zero(); points + 2 * half], vec![T::zero(); values.len()]);
        for (line, (values, result)) in
            values.chunks(points).zip(result.chunks_mut(points)).enumerate()
        {
            padded[half..half + points].copy_from_slice(values);
            wrap(&mut padded, half);
            visit(line, &padded, result);
        }
        result
    }

    fn forward<T: Real + WithDType>(&self, u: &[T], points: usize, weights: &[T]) -> CpuStorage {
        let taps = self.taps(weights);
        T::to_cpu_storage_owned(
            self.by_lines(u, points, |_, padded, rate| taps.apply(padded, rate)),
        )
    }

    fn backward<T: Real + WithDType>(
        &self,
        u: &Tensor,
        weights: &Tensor,
        adjoint: &Tensor,
    ) -> Result<[Tensor; 2]> {
        let (points, mut by_weights) = (u.dim(u.rank() - 1)?, vec![0.0; weights.elem_count()]);
        let by_u = with_values([u, weights, adjoint], |[u, weights, adjoint]: [&[T]; 3]| {
            let taps = self.taps(weights);
            self.by_lines(adjoint, points, |line, padded, by_u| {
                taps.apply_adjoint(&u[line * points..][..points], padded, by_u, &mut by_weights);
            })
        })?;
        let by_weights = Tensor::from_iter(by_weights.into_iter().map(T::from_f64), u.device())?;
        Ok([Tensor::from_vec(by_u, u.shape(), u.device())?, by_weights])
    }
}

impl CustomOp2 for LayerOp {
    fn name(&self) -> &'static str {
        "fused-stencil"
    }

    fn cpu_fwd(
        &self,
        u: &CpuStorage,
        layout: &Layout,
        weights: &CpuStorage,
        of_weights: &Layout,
    ) -> Result<(CpuStorage, Shape)> {
        let points = layout.dims().last().copied().unwrap_or(1);
        let rate = match u {
            CpuStorage::F32(_) => {
                self.forward::<f32>(slice(u, layout)?, points, slice(weights, of_weights)?)
            }
            _ => self.forward::<f64>(slice(u, layout)?, points, slice(weights, of_weights)?),
        };
        Ok((rate, layout.shape().clone()))
    }

    fn bwd(
        &self,
        u: &Tensor,
        weights: &Tensor,
        _: &Tensor,
        adjoint: &Tensor,
    ) -> Result<(Option<Tensor>, Option<Tensor>)> {
        let adjoint = &adjoint.contiguous()?;
        let [by_u, by_weights] = match u.dtype() {
            DType::F32 => self.backward::<f32>(u, weights, adjoint)?,
            _ => self.backward::<f64>(u, weights, adjoint)?,
        };
        Ok((Some(by_u), Some(by_weights)))
    }
}
