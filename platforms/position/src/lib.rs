//! From GPS receivers and mission plans to the courses that the stack takes.
//!
//! This crate serves the `hopwise` command. Its Rust API is not stable.

#![doc(hidden)]
#![forbid(unsafe_code)]

mod location;
mod plan;
mod receiver;
mod source;

pub use location::Location;
pub use plan::{Follower, Plan, PlanError, Progress};
pub use receiver::{Decoder, Fix, GPSD_WATCH, Pace, Reading, Stamped};
pub use source::{BAUD_RATES, Receiver, Source};
