//! What the timestamps of one pcapng interface mean.

use std::time::Duration;

const MICROS: u128 = 1_000_000;
const NANOS: u128 = 1_000_000_000;

#[derive(Clone, Copy)]
pub(super) struct Clock {
    ticks_per_second: u128,
    pub(super) offset_seconds: i64,
}

impl Default for Clock {
    fn default() -> Self {
        Self { ticks_per_second: MICROS, offset_seconds: 0 }
    }
}

impl Clock {
    /// Takes the value of `if_tsresol`: an exponent of 10, or with the top bit set, of 2.
    pub(super) fn set_resolution(&mut self, code: u8) {
        let base: u128 = if code & 0x80 == 0 { 10 } else { 2 };
        self.ticks_per_second = base.saturating_pow((code & 0x7f).into());
    }

    pub(super) fn time(&self, ticks: u64) -> Option<Duration> {
        let elapsed = match self.ticks_per_second {
            // The usual two need no wide division.
            MICROS => Duration::from_micros(ticks),
            NANOS => Duration::from_nanos(ticks),
            rate => {
                let nanos = u128::from(ticks) * NANOS / rate;
                Duration::new((nanos / NANOS) as u64, (nanos % NANOS) as u32)
            }
        };
        let seconds = elapsed.as_secs().checked_add_signed(self.offset_seconds)?;
        Some(Duration::new(seconds, elapsed.subsec_nanos()))
    }
}
