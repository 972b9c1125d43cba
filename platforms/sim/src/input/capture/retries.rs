//! Finds the 802.11 frames that a capture holds more than once.
//!
//! A retry whose first attempt the monitor missed is no repeat. With block acknowledgements other
//! frames come between two attempts, so it is not enough to remember the latest.

use std::time::Duration;

use hopwise_pcap::Layers;
use rustc_hash::FxHashMap;

/// A sequence number that comes again after this long belongs to another frame.
const RETRY_SPAN: Duration = Duration::from_millis(500);
/// More than one channel carries in that time.
const GENERATION: usize = 1 << 16;

#[derive(PartialEq, Eq, Hash)]
struct Attempt {
    stations: [[u8; 6]; 2],
    traffic_class: Option<u8>,
    sequence: u16,
}

#[derive(Default)]
pub(super) struct Retries {
    recent: FxHashMap<Attempt, Duration>,
    older: FxHashMap<Attempt, Duration>,
}

impl Retries {
    pub(super) fn is_repeat(&mut self, time: Duration, layers: &Layers) -> bool {
        let Some((attempt, is_retry)) = attempt(layers) else { return false };
        let previous = self.recent.get(&attempt).or_else(|| self.older.get(&attempt));
        let is_repeat = is_retry && previous.is_some_and(|at| at.abs_diff(time) <= RETRY_SPAN);
        self.recent.insert(attempt, time);
        if self.recent.len() >= GENERATION {
            self.older = std::mem::take(&mut self.recent);
        }
        is_repeat
    }
}

/// A damaged frame is none: its retry is the first that can be played.
fn attempt(layers: &Layers) -> Option<(Attempt, bool)> {
    let wifi = layers.wifi.filter(|_| layers.fault.is_none() && layers.ethertype.is_some())?;
    let header = wifi.header?;
    let attempt = Attempt {
        stations: [header.addresses.transmitter?, header.addresses.receiver?],
        traffic_class: header.tid(),
        sequence: header.sequence?,
    };
    Some((attempt, wifi.is_retry()))
}
