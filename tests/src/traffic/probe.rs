//! A stream of numbered packets, and an account of what became of each.

use std::collections::BTreeSet;
use std::thread::sleep;
use std::time::Duration;

use super::udp::{self, Arrival, STRAGGLERS};
use crate::background::Background;
use crate::wait::poll;
use crate::{Host, wait_until};

/// How long to go on listening for copies once every packet is in.
const COPIES: Duration = Duration::from_millis(500);

/// Numbered UDP packets over IPv4, one way.
pub struct Probe {
    sender: Background<u32>,
    receiver: Background<Arrival>,
}

impl Probe {
    /// Starts sending 200 a second.
    pub fn start(from: &Host, to: &Host) -> Self {
        Self::start_every(udp::USUAL_INTERVAL, from, to)
    }

    /// Starts sending at another pace.
    pub fn start_every(interval: Duration, from: &Host, to: &Host) -> Self {
        let (receiver, address) = udp::bind(to);
        let (sender, _) = udp::bind(from);
        Self {
            receiver: udp::receive_numbered(receiver),
            sender: udp::send_numbered(sender, address, interval),
        }
    }

    /// Waits until `count` packets that were sent after this call have arrived.
    #[track_caller]
    pub fn wait_for_more(&self, count: usize) {
        let last_sent = self.sender.items().last().copied();
        wait_until(&format!("{count} more packets arrive"), || {
            let arrivals = self.receiver.items();
            arrivals.iter().filter(|arrival| Some(arrival.number) > last_sent).count() >= count
        });
    }

    /// Stops sending, waits for packets still on their way, and gives the account.
    pub fn finish(self) -> Delivery {
        let sent = self.sender.finish().len();
        let account = || Delivery::of(sent, &self.receiver.items());
        poll(STRAGGLERS, || (account().lost == 0).then(|| sleep(COPIES)));
        Delivery::of(sent, &self.receiver.finish())
    }
}

/// What became of a [`Probe`]'s packets.
#[derive(Debug, PartialEq, Eq)]
pub struct Delivery {
    /// Packets offered to the kernel.
    pub sent: usize,
    /// Packets that never arrived.
    pub lost: usize,
    /// Their numbers, which count from 0.
    pub missing: BTreeSet<u32>,
    /// Arrivals of a packet that had arrived before.
    pub duplicated: usize,
    /// Packets that first arrived after one with a higher number.
    pub reordered: usize,
    /// The longest time between one new packet and the next: their interval, on a perfect path.
    pub longest_gap: Duration,
}

impl Delivery {
    fn of(sent: usize, arrivals: &[Arrival]) -> Self {
        let mut seen = BTreeSet::new();
        let mut reordered = 0;
        let mut times = Vec::new();
        for arrival in arrivals {
            if seen.insert(arrival.number) {
                reordered += usize::from(seen.last() != Some(&arrival.number));
                times.push(arrival.at);
            }
        }
        let gaps = times.windows(2).map(|pair| pair[1] - pair[0]);
        Self {
            sent,
            lost: sent - seen.len(),
            missing: (0..).take(sent).filter(|number| !seen.contains(number)).collect(),
            duplicated: arrivals.len() - seen.len(),
            reordered,
            longest_gap: gaps.max().unwrap_or_default(),
        }
    }

    /// Asserts that every packet arrived exactly once.
    #[track_caller]
    pub fn assert_exactly_once(&self) {
        assert!(self.sent > 0 && self.lost == 0 && self.duplicated == 0, "{self:?}");
    }
}

#[cfg(test)]
mod tests {
    use std::time::Instant;

    use super::*;

    #[test]
    fn each_fault_is_counted_once_and_a_copy_does_not_end_a_gap() {
        let start = Instant::now();
        let arrivals = [(0, 0), (2, 10), (1, 15), (1, 60), (5, 115)]
            .map(|(number, ms)| Arrival { number, at: start + Duration::from_millis(ms) });

        let expected = Delivery {
            sent: 7,
            lost: 3,
            missing: [3, 4, 6].into(),
            duplicated: 1,
            reordered: 1,
            longest_gap: Duration::from_millis(100),
        };
        assert_eq!(Delivery::of(7, &arrivals), expected);
    }
}
