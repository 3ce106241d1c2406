//! The product as its users drive it: a file for each capability, linked once to keep builds quick.

mod bad_input;
mod burgers;
mod certificate;
mod data_files;
mod design;
mod exports;
mod fine_tuning;
mod formats;
mod gradients;
mod harness;
mod layer;
mod library;
mod model_file;
mod open_questions;
mod outside_data;
mod own_data;
mod paper_method;
mod simulation;
mod stable_method;
mod steps;
mod stored;
mod study;
mod writers;
