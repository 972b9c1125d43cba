//! Tells a new frame from a radio's retry, and from the same transmission captured again.

use std::time::Duration;

use hopwise_stack::{LinkAddress, TransmitStatus};

use crate::Wifi;

const SLOTS: usize = 1 << 15;
/// Allows for the clocks of two machines whose captures were merged.
const COPY_SPAN: Duration = Duration::from_millis(100);
/// A radio's report waits for the frames ahead of it in the driver's queue.
const RADIO_SPAN: Duration = Duration::from_secs(1);
/// Radiotap's flags for keeping a frame's number and its order. Only a sender's request has them.
const TX_REQUESTS: u16 = 0x0030;

/// One appearance of a frame in the capture.
#[derive(Clone, Copy)]
pub(super) struct Sighting {
    pub(super) time: Duration,
    pub(super) from: LinkAddress,
    /// `None` for Linux's "any" device, which stands for several.
    pub(super) interface: Option<u32>,
    pub(super) wifi: Option<Wifi>,
    /// Whether its sender never makes the same bytes twice.
    pub(super) is_unique: bool,
}

/// What a sighting adds to the earlier ones.
#[derive(Clone, Copy)]
pub(crate) struct News {
    pub(crate) is_first: bool,
    /// Attempts by a radio, beyond the first, that were not known before.
    pub(crate) retries: u8,
    /// The sending radio's own report.
    pub(crate) status: Option<TransmitStatus>,
}

#[derive(Clone, Copy)]
struct Known {
    print: u32,
    time: Duration,
    from: LinkAddress,
    interface: Option<u32>,
    sequence: Option<u16>,
    retries: u8,
    has_status: bool,
}

/// Recent frames, by a checksum of their bytes. A later one may take an earlier one's slot.
pub(super) struct Copies(Vec<Option<Known>>);

impl Copies {
    pub(super) fn new() -> Self {
        Self(vec![None; SLOTS])
    }

    /// `None` for a mere copy.
    pub(super) fn judge(&mut self, sighting: Sighting, bytes: &[u8]) -> Option<News> {
        let Sighting { time, from, interface, wifi, is_unique } = sighting;
        let print = crc32fast::hash(bytes);
        let (sequence, status) = (wifi.and_then(|wifi| wifi.sequence()), wifi.and_then(report));
        let is_retry = wifi.is_some_and(|wifi| wifi.is_retry());
        let retries = match status {
            Some(TransmitStatus::Acknowledged { retries } | TransmitStatus::Failed { retries }) => {
                retries
            }
            _ => is_retry.into(),
        };

        let slot = &mut self.0[print as usize % SLOTS];
        let span = if wifi.is_some() { RADIO_SPAN } else { COPY_SPAN };
        let is_same = |it: &&mut Known| (it.print, it.from) == (print, from);
        if let Some(known) = slot.as_mut().filter(is_same).filter(|it| time - it.time <= span) {
            let is_elsewhere = interface.is_none() || interface != known.interface;
            let has_same_number = sequence.is_some() && sequence == known.sequence;
            if status.is_some() && !known.has_status {
                let added = retries.saturating_sub(known.retries);
                (known.retries, known.has_status) = (known.retries + added, true);
                return Some(News { is_first: false, retries: added, status });
            }
            // ns-3 captures a sender's own retries without the retry bit.
            if has_same_number && !is_elsewhere && !known.has_status && !is_request(wifi) {
                (known.retries, known.time) = (known.retries.saturating_add(1), time);
                return Some(News { is_first: false, retries: 1, status: None });
            }
            if is_unique || (is_elsewhere && (has_same_number || time - known.time <= COPY_SPAN)) {
                return None;
            }
        }
        let has_status = status.is_some();
        *slot = Some(Known { print, time, from, interface, sequence, retries, has_status });
        Some(News { is_first: true, retries, status })
    }
}

/// Whether it is a frame on its way to the radio, whose retries are only a limit.
fn is_request(wifi: Option<Wifi>) -> bool {
    wifi.and_then(|wifi| wifi.radiotap?.tx_flags).is_some_and(|flags| flags & TX_REQUESTS != 0)
}

fn report(wifi: Wifi) -> Option<TransmitStatus> {
    wifi.transmit_status().filter(|_| !is_request(Some(wifi)))
}
