//! What follows from a radio's bit rate.

use std::time::Duration;

use hopwise_stack::MAX_PACKET_BYTES;

use crate::radio::Rate;

/// How much airtime may wait in the driver, where no next hop can be changed.
pub(super) const BACKLOG: Duration = Duration::from_millis(5);

/// One attempt, with its headers, mean backoff and acknowledgement.
pub(super) fn airtime(rate: Rate, payload_bytes: usize) -> Duration {
    const HEADER_BYTES: u64 = 36;
    let half_mbits = u64::from(rate.half_mbits());
    let is_dsss = matches!(half_mbits, 2 | 4 | 11 | 22);
    let overhead_us = if is_dsss { 850 } else { 170 };
    Duration::from_micros(overhead_us + (payload_bytes as u64 + HEADER_BYTES) * 16 / half_mbits)
}

/// How many full frames make up the backlog. With fewer than two, the radio would idle between them.
pub(super) fn depth(rate: Rate) -> usize {
    (BACKLOG.div_duration_f32(airtime(rate, MAX_PACKET_BYTES)) as usize).max(2)
}

/// Room for as many route requests as fit the customary 10 ms at 2 Mbit/s, so that they collide
/// about as seldom at any rate.
pub(super) fn jitter(rate: Rate) -> Duration {
    const REQUESTS: u32 = 9;
    const REQUEST_BYTES: usize = 37;
    airtime(rate, REQUEST_BYTES) * REQUESTS
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_driver_holds_about_five_milliseconds_and_at_least_two_frames() {
        assert_eq!(["1", "6", "24", "54"].map(|rate| depth(rate.parse().unwrap())), [2, 2, 7, 12]);
    }

    #[test]
    fn jitter_shrinks_with_a_requests_airtime() {
        let milliseconds = |rate: &str| jitter(rate.parse().unwrap()).as_millis();
        assert_eq!(["1", "2", "6", "54"].map(milliseconds), [12, 10, 2, 1]);
    }
}
