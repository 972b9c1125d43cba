//! Searches for routing loops and stalls in the unmodified stack. docs/checker.md gives the model.
//!
//! A [`Trace`] is a small mesh and the [`Step`]s that it is put through. [`exhaustive`] tries every
//! short trace, and [`random`] some long ones. Either returns the first that fails, shrunk.
//!
//! This crate serves the project's tests. Its Rust API is not stable.

#![doc(hidden)]
#![forbid(unsafe_code)]

pub mod exhaustive;
mod failure;
mod fix;
mod narrate;
pub mod random;
mod setup;
mod shrink;
mod span;
mod step;
mod subject;
mod trace;
mod world;

pub use failure::{Counterexample, Failure};
pub use narrate::narrate;
pub use setup::Setup;
pub use step::Step;
pub use subject::Subject;
pub use trace::Trace;
