//! Traffic between hosts, through whichever router is running.

mod download;
mod echo;
mod iperf;
mod ping;
mod probe;
mod timetable;
mod udp;

pub use download::Download;
pub use echo::Echo;
pub use iperf::{iperf3, iperf3_with};
pub use ping::{Ping, ping, ping_sized};
pub use probe::{Delivery, Probe};
pub use timetable::{Departure, Journey, follow_timetable};
pub(crate) use udp::number_in;
