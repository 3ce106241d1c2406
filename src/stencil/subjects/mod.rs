//! The losses whose gradients `gradcheck` checks.

mod closures;
mod windows;

pub(crate) use closures::closure_subject;
pub(crate) use windows::WindowSubject;

use super::print::describe;
use super::scheme::Scheme;
use crate::core::{Page, Short};

fn describe_loss(scheme: &Scheme, loss: f64, [windows, steps]: [usize; 2], report: &mut Page) {
    describe(scheme, report);
    report.row("loss", format!("{}, over {windows} windows of {steps} steps", Short(loss)));
}
