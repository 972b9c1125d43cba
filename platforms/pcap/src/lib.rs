//! Writes, reads and replays captures.

mod decode;
mod family;
mod file;
mod layers;
pub mod record;
pub mod replay;
pub mod routes;
mod spot;
pub mod survey;
mod time;

pub use decode::{Decoder, Style, describe_payload};
pub use file::{Frame, LinkType, MAX_INTERFACES, MAX_RECORD_BYTES, Place, ReadError, Reader};
pub use layers::{Fault, Ip, Layers, Mesh, Udp, Wifi};
