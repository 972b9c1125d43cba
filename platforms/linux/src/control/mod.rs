//! The control socket, from both ends.
//!
//! ```text
//! Client ◄─ socket ─► Session ─ Worker (its own thread) ◄─ channels ─► Server (in the loop)
//! ```
//!
//! The loop only ever hands things over without waiting. Everything that can be slow, such as
//! encoding, logging and writing to clients, happens on the worker's thread.

mod backlog;
mod client;
mod protocol;
mod server;
mod session;
mod socket_file;
#[cfg(test)]
mod tests;
mod worker;

pub(crate) use backlog::Narrator;
pub use client::{Client, ClientError, Events};
pub(crate) use protocol::{Question, Reply};
pub(crate) use server::Server;
pub(crate) use socket_file::SocketFile;
