//! Helpers round candle's autograd: one `Var`, fused operations, and sums over batches.

mod batches;
mod op;
mod product;
mod variable;

pub(crate) use batches::Spread;
pub(crate) use op::{Kernel, Node, Then, slice, with_values};
pub(crate) use product::Product;
pub(crate) use variable::{constant, differentiate, evaluate, keep_heap_for, part, with_stack_for};
