//! Many unmodified stacks in one process, on a virtual clock.
//!
//! This crate serves the `hopwise` command and the project's tests. Its Rust API is not stable.

#![doc(hidden)]
#![forbid(unsafe_code)]

pub mod datagram;
mod loops;
mod mesh;
mod node_id;
pub mod scenario;

pub use mesh::{Host, Mesh, Path, Sent, Setup};
pub use node_id::NodeId;
