//! How long things take on an 802.11a/b/g channel with short slots.

use std::time::Duration;

pub(super) const SLOT: Duration = Duration::from_micros(9);
/// The gap before an acknowledgement, with the signal extension that OFDM has at 2.4 GHz.
pub(super) const SIFS: Duration = Duration::from_micros(16);
/// The gap before a backoff starts to count down.
pub(super) const DIFS: Duration = Duration::from_micros(34);

const ACKNOWLEDGEMENT_BYTES: usize = 10;
const CHECKSUM_BYTES: usize = 4;

/// hwsim's rates at 2.4 GHz, in units of 500 kbit/s. Other bands lack the DSSS ones.
const RATES: [u8; 12] = [2, 4, 11, 22, 12, 18, 24, 36, 48, 72, 96, 108];
const DSSS_RATES: usize = 4;

/// One of a band's bit rates.
#[derive(Clone, Copy)]
pub(super) struct Rate {
    /// Its place in the band's list.
    pub(super) index: u8,
    pub(super) half_mbits: u8,
}

impl Rate {
    pub(super) fn new(index: u8, frequency_mhz: u32) -> Self {
        let band = if frequency_mhz < 2500 { &RATES } else { &RATES[DSSS_RATES..] };
        Self { index, half_mbits: band[usize::from(index)] }
    }

    /// The time on the air of a frame with so many bytes before its checksum.
    pub(super) fn airtime(self, bytes: usize) -> Duration {
        let bits = 8 * (bytes + CHECKSUM_BYTES) as u64;
        let half_mbits = u64::from(self.half_mbits);
        Duration::from_micros(if RATES[..DSSS_RATES].contains(&self.half_mbits) {
            // The long preamble.
            192 + (2 * bits).div_ceil(half_mbits)
        } else {
            // The preamble, then symbols of 4 µs that also hold 22 service and tail bits.
            20 + 4 * (bits + 22).div_ceil(2 * half_mbits)
        })
    }

    pub(super) fn acknowledgement_airtime(self) -> Duration {
        self.airtime(ACKNOWLEDGEMENT_BYTES)
    }
}

/// How many slots a backoff is drawn from, after so many failed attempts.
pub(super) fn contention_window(failures: usize) -> u32 {
    16 << failures.min(6)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn acknowledgements_take_their_well_known_times() {
        let microseconds = |index, mhz| Rate::new(index, mhz).acknowledgement_airtime().as_micros();

        assert_eq!(microseconds(0, 2412), 304, "1 Mbit/s");
        assert_eq!(microseconds(4, 2412), 44, "6 Mbit/s");
        assert_eq!(microseconds(4, 5180), 28, "24 Mbit/s");
    }
}
