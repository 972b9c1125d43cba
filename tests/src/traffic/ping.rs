//! One ping, with the system's own program.

use std::net::IpAddr;
use std::time::Duration;

use crate::Host;

const USUAL_PACKET_BYTES: usize = 104;
const ICMP_HEADER_BYTES: usize = 8;

/// What came back from a ping.
#[derive(Debug, PartialEq, Eq)]
pub enum Ping {
    /// An echo reply, after this round trip.
    Answered(Duration),
    /// ICMP destination unreachable.
    Unreachable,
    /// Nothing, in ten seconds.
    Silence,
}

impl Ping {
    /// Whether an echo reply came.
    pub fn is_answered(&self) -> bool {
        matches!(self, Self::Answered(_))
    }

    /// Asserts that an echo reply came.
    #[track_caller]
    pub fn assert_answered(&self) {
        assert!(self.is_answered(), "the ping got {self:?}");
    }
}

/// Sends one echo request, with no second try.
#[track_caller]
pub fn ping(from: &Host, to: IpAddr) -> Ping {
    ping_sized(from, to, USUAL_PACKET_BYTES)
}

/// Sends one echo request as a single IP packet of exactly `packet_bytes`.
#[track_caller]
pub fn ping_sized(from: &Host, to: IpAddr, packet_bytes: usize) -> Ping {
    let ip_header_bytes = if to.is_ipv4() { 20 } else { 40 };
    let payload_bytes = packet_bytes - ip_header_bytes - ICMP_HEADER_BYTES;
    let ping = from.try_run(&format!("ping -n -c 1 -W 10 -M do -s {payload_bytes} {to}"));
    assert!(ping.stderr.is_empty() && !ping.stdout.contains("wrong data"), "{ping}");
    match round_trip(&ping.stdout) {
        Some(time) => Ping::Answered(time),
        None if ping.stdout.to_lowercase().contains("unreachable") => Ping::Unreachable,
        None => Ping::Silence,
    }
}

fn round_trip(output: &str) -> Option<Duration> {
    let milliseconds = output.split_whitespace().find_map(|word| word.strip_prefix("time="))?;
    Some(Duration::from_secs_f64(milliseconds.parse::<f64>().ok()? / 1e3))
}
