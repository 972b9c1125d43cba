//! Many simulations, and what they add up to.
//!
//! A [`Sweep`] and a [`Selection`] give the runs to do. [`run`] does those that a [`Journal`]
//! lacks, which leaves [`Results`]. A [`Summary`] of those feeds the [`page`] and the tables.
//!
//! This crate serves the `hopwise` command. Its Rust API is not stable.

#![doc(hidden)]
#![forbid(unsafe_code)]

mod averages;
mod comparison;
mod design;
pub mod disjoint;
pub mod export;
mod film;
mod fingerprint;
mod metric;
pub mod page;
mod pool;
mod progress;
mod reference;
mod results;
mod runner;
mod selection;
mod statistics;
mod summary;
mod sweep;

pub use averages::Averages;
pub use metric::Metric;
pub use results::{Journal, Results, Stale};
pub use runner::run;
pub use selection::{Seeds, Selection, Shard};
pub use statistics::Estimate;
pub use summary::Summary;
pub use sweep::{Setting, Source, Sweep};

/// A mistake on the command line, as opposed to one in a file.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct UsageError(pub String);
