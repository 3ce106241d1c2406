//! The exact proof that no root of an amplification polynomial leaves a circle.
//!
//! The polynomial's coefficients are exact polynomials in e^{iθ} and a parameter, such as a speed. The
//! Schur-Cohn recursion turns its stability into signs, which subdivision decides on integers.

mod bernstein;
mod bivariate;
mod certificate;
mod cosine_sum;
mod polynomials;
mod schur;
mod trigonometric;

pub(crate) use bivariate::Bivariate;
pub use certificate::Certificate;
pub(crate) use certificate::{TOLERANCE, decide, is_bounded};
pub(crate) use cosine_sum::CosineSum;
pub(crate) use polynomials::{amplification_polynomial, exact};
pub(crate) use schur::{Roots, locate_roots};
