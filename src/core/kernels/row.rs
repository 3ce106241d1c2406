//! Scratch rows that are aligned to the cache, since a vector that straddles two lines costs double.

use std::cell::RefCell;
use std::ops::{Deref, DerefMut, Range};

thread_local! {
    /// The memory of rows that were dropped. New memory would have to be cleared first.
    static SPARE: RefCell<Vec<Vec<f64>>> = const { RefCell::new(Vec::new()) };
}

/// How many values a thread's spare rows may hold, beside the few that any step needs.
const MOST_SPARE: usize = 1 << 20;
/// The values in a line of the cache.
const LINE: usize = 8;

/// A padded row. The default is empty.
#[derive(Default)]
pub(crate) struct Row {
    memory: Vec<f64>,
    used: Range<usize>,
}

impl Row {
    /// A row with arbitrary contents, in which the value at `halo` starts a line of the cache.
    pub(crate) fn new(length: usize, halo: usize) -> Self {
        let mut memory = SPARE.with_borrow_mut(Vec::pop).unwrap_or_default();
        memory.resize(length + LINE, 0.0);
        let start = (LINE - (memory.as_ptr().addr() / size_of::<f64>() + halo) % LINE) % LINE;
        Self { memory, used: start..start + length }
    }
}

impl Deref for Row {
    type Target = [f64];

    fn deref(&self) -> &[f64] {
        &self.memory[self.used.clone()]
    }
}

impl DerefMut for Row {
    fn deref_mut(&mut self) -> &mut [f64] {
        &mut self.memory[self.used.clone()]
    }
}

impl Drop for Row {
    fn drop(&mut self) {
        if self.memory.is_empty() {
            return;
        }
        _ = SPARE.try_with(|spare| {
            let mut spare = spare.borrow_mut();
            if spare.len().saturating_sub(4) * self.memory.capacity() <= MOST_SPARE {
                spare.push(std::mem::take(&mut self.memory));
            }
        });
    }
}
