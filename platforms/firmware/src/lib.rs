//! A mesh gateway for boards with no operating system.
//!
//! A port implements [`Board`] and calls [`run`]. With a `lan` in its settings, the board's last
//! Ethernet port serves ordinary hosts. All other ports carry the sealed mesh.

#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;

mod board;
mod drops;
mod entropy;
mod ethernet;
mod gateway;
mod host;
mod http;
mod icmp;
mod ip;
mod lan;
mod limits;
mod router;
mod settings;
mod status;

pub use board::{Board, Memory, NoEntropy, Port};
pub use gateway::{Gateway, StartError, run};
pub use hopwise_stack::{Instant, Limits, smoltcp};
pub use settings::SettingsError;
