//! Prefixes outside the mesh, and the nodes at which packets for them leave it.
//!
//! Protocols route only to nodes. The node at which a packet enters picks its exit from a
//! [`Directory`], which floods of offers fill. An [`Announcer`] makes those offers when its prefixes
//! change, and when a [`Queries`] asks.

mod announcer;
mod directory;
mod queries;

pub(crate) use announcer::Announcer;
pub(crate) use directory::{Directory, Page};
pub(crate) use queries::Queries;
