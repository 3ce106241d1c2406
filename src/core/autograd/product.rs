//! The product of two matrices, without candle's `matmul`. Unless the environment says how many cores there are,
//! `matmul` counts them on every call, which takes longer than our products do.

use candle_core::{CpuStorage, CustomOp2, Layout, Result, Shape, Tensor, bail};
use nalgebra::DMatrixView;

use super::op::slice;

pub(crate) trait Product {
    /// The product with another matrix of `f64` on the CPU, in the graph.
    fn times(&self, other: &Tensor) -> Result<Tensor>;
}

impl Product for Tensor {
    fn times(&self, other: &Tensor) -> Result<Tensor> {
        self.contiguous()?.apply_op2(&other.contiguous()?, Times)
    }
}

struct Times;

impl CustomOp2 for Times {
    fn name(&self) -> &'static str {
        "product"
    }

    fn cpu_fwd(
        &self,
        left: &CpuStorage,
        of_left: &Layout,
        right: &CpuStorage,
        of_right: &Layout,
    ) -> Result<(CpuStorage, Shape)> {
        let ((rows, inner), (shared, columns)) =
            (of_left.shape().dims2()?, of_right.shape().dims2()?);
        if inner != shared {
            bail!("a matrix of {inner} columns cannot multiply one of {shared} rows");
        }
        // Rows in memory are the columns of the transpose, and (AB)ᵀ = BᵀAᵀ.
        let product = DMatrixView::from_slice(slice::<f64>(right, of_right)?, columns, inner)
            * DMatrixView::from_slice(slice::<f64>(left, of_left)?, inner, rows);
        Ok((CpuStorage::F64(product.data.into()), (rows, columns).into()))
    }

    fn bwd(
        &self,
        left: &Tensor,
        right: &Tensor,
        _: &Tensor,
        adjoint: &Tensor,
    ) -> Result<(Option<Tensor>, Option<Tensor>)> {
        let adjoint = adjoint.detach();
        let of_left = left.track_op().then(|| adjoint.times(&right.detach().t()?));
        let of_right = right.track_op().then(|| left.detach().t()?.times(&adjoint));
        Ok((of_left.transpose()?, of_right.transpose()?))
    }
}

#[cfg(test)]
mod tests {
    use candle_core::{Device, Var};

    use super::*;

    #[test]
    fn the_product_and_its_gradients_are_those_of_matmul() -> Result<()> {
        let matrix = |rows: usize, columns: usize| {
            Var::from_vec(
                (0..rows * columns).map(|k| (k as f64).sin()).collect(),
                (rows, columns),
                &Device::Cpu,
            )
        };
        let (a, b) = (matrix(7, 9)?, matrix(9, 6)?);
        let [ours, theirs] =
            [a.times(&b)?, a.matmul(&b)?].map(|it| it.sqr()?.sum_all()?.backward());
        let (ours, theirs) = (ours?, theirs?);
        for of in [&a, &b] {
            let gap = (ours.get(of).unwrap() - theirs.get(of).unwrap())?;
            assert!(gap.abs()?.max_all()?.to_scalar::<f64>()? < 1e-12);
        }
        Ok(())
    }
}
