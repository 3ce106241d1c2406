//! Turns a pair of functions on slices into one node of candle's graph.

use std::sync::Arc;

use candle_core::{CpuStorage, CustomOp1, Layout, Result, Shape, Storage, Tensor, WithDType, bail};

/// An operation on a flat `f64` tensor, with its own derivative.
pub(crate) trait Kernel: Send + Sync + 'static {
    const NAME: &'static str;

    fn forward(&self, input: &[f64]) -> Vec<f64>;

    /// [`forward`](Self::forward) on an owned input, for a kernel that can work in that memory.
    fn forward_owned(&self, input: Vec<f64>) -> Vec<f64> {
        self.forward(&input)
    }

    /// The gradient with respect to the input, given the gradient `adjoint` with respect to the output.
    fn backward(&self, input: &[f64], adjoint: &[f64]) -> Vec<f64>;
}

/// One kernel and then another, as a single node.
pub(crate) struct Then<A, B>(pub Arc<A>, pub Arc<B>);

impl<A: Kernel, B: Kernel> Kernel for Then<A, B> {
    const NAME: &'static str = B::NAME;

    fn forward(&self, input: &[f64]) -> Vec<f64> {
        self.1.forward_owned(self.0.forward(input))
    }

    fn backward(&self, input: &[f64], adjoint: &[f64]) -> Vec<f64> {
        self.0.backward(input, &self.1.backward(&self.0.forward(input), adjoint))
    }
}

/// A kernel in the form that candle keeps, which is made once and serves every graph.
pub(crate) struct Node(Arc<Box<dyn CustomOp1 + Send + Sync>>);

impl Node {
    pub(crate) fn new<K: Kernel>(kernel: Arc<K>) -> Self {
        Self(Arc::new(Box::new(Op(kernel))))
    }

    pub(crate) fn apply(&self, input: &Tensor) -> Result<Tensor> {
        input.apply_op1_arc(self.0.clone())
    }
}

struct Op<K>(Arc<K>);

impl<K: Kernel> CustomOp1 for Op<K> {
    fn name(&self) -> &'static str {
        K::NAME
    }

    fn cpu_fwd(&self, storage: &CpuStorage, layout: &Layout) -> Result<(CpuStorage, Shape)> {
        let output = self.0.forward(slice(storage, layout)?);
        let shape = if output.len() == 1 { ().into() } else { output.len().into() };
        Ok((CpuStorage::F64(output), shape))
    }

    fn bwd(&self, input: &Tensor, _: &Tensor, adjoint: &Tensor) -> Result<Option<Tensor>> {
        let gradient =
            with_values([input, adjoint], |[input, adjoint]| self.0.backward(input, adjoint))?;
        Tensor::from_vec(gradient, input.shape(), input.device()).map(Some)
    }
}

pub(crate) fn slice<'a, T: WithDType>(storage: &'a CpuStorage, layout: &Layout) -> Result<&'a [T]> {
    let Some((start, end)) = layout.contiguous_offsets() else {
        bail!("a fused operation needs a contiguous tensor");
    };
    Ok(&storage.as_slice()?[start..end])
}

/// Lends `work` the values of contiguous tensors.
pub(crate) fn with_values<T: WithDType, R, const N: usize>(
    tensors: [&Tensor; N],
    work: impl FnOnce([&[T]; N]) -> R,
) -> Result<R> {
    let (held, mut slices) = (tensors.map(Tensor::storage_and_layout), [&[][..]; N]);
    for (values, (storage, layout)) in slices.iter_mut().zip(&held) {
        let Storage::Cpu(storage) = &**storage else {
            bail!("a fused operation runs on the CPU only")
        };
        *values = slice(storage, layout)?;
    }
    Ok(work(slices))
}
