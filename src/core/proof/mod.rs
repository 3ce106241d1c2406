//! The exact proof that no root of an amplification polynomial leaves a circle.
//!
//! The polynomial's coefficients are exact polynomials in e^{iθ} and a parameter, such as a speed. The
//! Schur-Cohn recursion turns its stability into signs, which subdivision decides on integers.

mod bernstein;
mod family;
mod polynomials;
mod schur;
mod trigonometric;

pub(crate) use polynomials::{across_speeds, at_one_speed, of_table};
pub(crate) use schur::{Roots, locate_roots};
