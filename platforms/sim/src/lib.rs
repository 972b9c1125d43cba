//! Many unmodified stacks in one process, on a virtual clock.
//!
//! This crate serves the `hopwise` command and the project's tests. Its Rust API is not stable.

#![doc(hidden)]
#![forbid(unsafe_code)]

mod agenda;
mod captures;
pub mod datagram;
pub mod disjoint;
mod host;
pub mod input;
pub mod loops;
mod mesh;
mod node_id;
mod outcome;
pub mod radio;
pub mod scenario;
mod trace;
mod world;

pub use captures::{CaptureError, Captures};
pub use host::Host;
pub use mesh::{Mesh, Path, Quirk, Sent, Setup};
pub use node_id::NodeId;
pub use outcome::{ControlCount, Foresight, MacCounts, Outcome, PathLives, TcpOutcome};
pub use trace::{Trace, TraceStep};
pub use world::{run, run_observed, run_traced};
