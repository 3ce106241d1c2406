//! A line with boundaries: its boundary closures, their proof, their training and their baselines.
//!
//! A [`Scheme`](crate::Scheme) holds its closures and steps with them. All else that is done with them is here.

mod advice;
mod baselines;
mod by_parts;
mod conservation;
mod export;
#[cfg(feature = "cli")]
mod figure;
mod gradcheck;
mod loss;
mod operator;
mod print;
mod stability;
mod training;
mod waves;

pub(crate) use advice::{add_boundary_concerns, loses_heat, unresolved_layer};
pub(crate) use baselines::boundary_contenders;
pub(crate) use conservation::{conserved_quadrature, with_classical_closures};
pub(crate) use export::{
    BOUNDARY_TEMPLATES, USAGE, closure_certificate, closure_definition, closure_fields,
    closure_values,
};
#[cfg(feature = "cli")]
pub(crate) use figure::model_figure;
pub(crate) use print::{add_boundary_stability, add_closures};
pub(crate) use stability::boundary_eigenvalues;
pub(crate) use training::{train_closures, train_interior, training_waves};
pub(crate) use waves::ClosureWaves;
