//! Keeps a flood of frames from becoming a flood of log lines.

use std::mem;
use std::time::Duration;

use hopwise_stack::Instant;

const WINDOW: Duration = Duration::from_secs(10);

pub(crate) struct RateLimit {
    lines_per_window: u32,
    window_start: Option<Instant>,
    lines: u32,
    held_back: u64,
}

impl RateLimit {
    pub(crate) fn new(lines_per_window: u32) -> Self {
        Self { lines_per_window, window_start: None, lines: 0, held_back: 0 }
    }

    /// If a line may be logged now, how many were held back since the last one.
    pub(crate) fn admit(&mut self, now: Instant) -> Option<u64> {
        if self.window_start.is_none_or(|start| now.since(start) >= WINDOW) {
            self.window_start = Some(now);
            self.lines = 0;
        }
        if self.lines == self.lines_per_window {
            self.held_back += 1;
            return None;
        }
        self.lines += 1;
        Some(mem::take(&mut self.held_back))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_flood_is_cut_short_and_counted_on_the_next_line() {
        let start = Instant::from_micros(0);
        let mut limit = RateLimit::new(5);
        let logged = (0..100).filter_map(|_| limit.admit(start)).count();
        assert_eq!(logged, 5);
        assert_eq!(limit.admit(start + WINDOW), Some(95));
        assert_eq!(limit.admit(start + WINDOW), Some(0));
    }
}
