//! What the settings and their files come to for a flux: a box of cells, a flow and a field.

mod domain;
mod field;
mod flow;
mod names;
mod problem;
mod start;
