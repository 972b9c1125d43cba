//! When each line of a log is due, by the log's own time stamps.

use std::time::Duration;

use super::time_between;

/// A receiver's clock leaps by hours at its first fix. This still lets a fix go stale in a gap.
const LONGEST_PAUSE: Duration = Duration::from_secs(10);
/// A step back of more than this is a new start, and not a sentence out of turn.
const DISORDER: Duration = Duration::from_secs(2);

#[derive(Default)]
pub struct Pace {
    latest: Option<Duration>,
    elapsed: Duration,
}

impl Pace {
    /// The time from the start of the log until the next line, which has this time of day.
    pub fn due(&mut self, time: Option<Duration>) -> Duration {
        if let Some((latest, time)) = self.latest.zip(time) {
            let (ahead, behind) = (time_between(latest, time), time_between(time, latest));
            if ahead < behind {
                self.elapsed += ahead.min(LONGEST_PAUSE);
            } else if behind <= DISORDER {
                return self.elapsed;
            }
        }
        self.latest = time.or(self.latest);
        self.elapsed
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn dues<const N: usize>(times: [u64; N]) -> [u64; N] {
        let mut pace = Pace::default();
        times.map(|time| pace.due(Some(Duration::from_secs(time))).as_secs())
    }

    #[test]
    fn midnight_is_no_gap() {
        assert_eq!(dues([86_398, 86_399, 86_399, 0, 2]), [0, 1, 1, 2, 4]);
    }

    #[test]
    fn leaps_and_disorder_hold_nothing_up() {
        assert_eq!(
            dues([5, 30_000, 30_001, 30_000, 30_002, 100, 101]),
            [0, 10, 11, 11, 12, 12, 13]
        );
    }
}
