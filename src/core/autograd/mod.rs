//! Helpers round candle's autograd: one `Var`, fused operations, and sums over batches.

mod batches;
mod op;
mod variable;

pub(crate) use batches::Spread;
pub(crate) use op::{Kernel, Node, Then, slice, with_values};
pub(crate) use variable::{
    differentiate, evaluate, keep_heap_for, learned_alpha, part, with_stack_for,
};
