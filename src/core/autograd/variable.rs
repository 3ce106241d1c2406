//! Runs candle's autograd on a function of one `Var`.

use std::ops::Range;

use candle_core::{DType, Device, Tensor, Var};

/// The value at `x` of the scalar that `graph` builds, and its gradient.
pub(crate) fn differentiate(
    x: &[f64],
    graph: impl FnOnce(&Tensor) -> candle_core::Result<Tensor>,
) -> candle_core::Result<(f64, Vec<f64>)> {
    let variable = Var::from_slice(x, x.len(), &Device::Cpu)?;
    let output = graph(&variable)?;
    let gradient = match output.backward()?.get(&variable) {
        Some(gradient) => gradient.to_vec1()?,
        None => vec![0.0; x.len()],
    };
    Ok((output.to_scalar()?, gradient))
}

/// The value at `x` of the scalar that `graph` builds. With no `Var` in sight, candle records no graph.
pub(crate) fn evaluate(
    x: &[f64],
    graph: impl FnOnce(&Tensor) -> candle_core::Result<Tensor>,
) -> candle_core::Result<f64> {
    graph(&Tensor::new(x, &Device::Cpu)?)?.to_scalar()
}

/// The entries of a parameter vector that one part takes.
pub(crate) fn part(parameters: &Tensor, range: Range<usize>) -> candle_core::Result<Tensor> {
    parameters.narrow(0, range.start, range.len())
}

/// Runs `work` with enough stack to differentiate and drop a graph of this depth.
///
/// Candle recurses once for each node in both, and an overflow would abort the process.
pub(crate) fn with_stack_for<T: Send>(
    depth: usize,
    work: impl FnOnce() -> candle_core::Result<T> + Send,
) -> candle_core::Result<T> {
    // Enough for an unoptimised candle. Stack that is never touched costs no memory.
    const BYTES_PER_NODE: usize = 4096;
    if depth * BYTES_PER_NODE <= 1 << 20 {
        return work();
    }
    std::thread::scope(|scope| {
        let builder = std::thread::Builder::new().stack_size(depth * BYTES_PER_NODE + (1 << 20));
        builder
            .spawn_scoped(scope, work)?
            .join()
            .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

/// Keeps glibc from returning a graph's memory to the system after every gradient.
///
/// glibc trims its heap at twice the size of the largest block that it has unmapped, up to 64 MiB,
/// so freeing one untouched block is enough. Faulting the pages back in costs more than the work.
pub(crate) fn keep_heap_for(bytes: f64) {
    let block = (bytes as usize).min(31 << 20);
    drop(std::hint::black_box(Vec::<u8>::with_capacity(block)));
}

pub(crate) fn constant(
    values: &[f64],
    dtype: DType,
    device: &Device,
) -> candle_core::Result<Tensor> {
    Tensor::new(values, &Device::Cpu)?.to_dtype(dtype)?.to_device(device)
}
