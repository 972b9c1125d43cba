//! Times as reports give them.

use std::time::Duration;

/// One division prints as six decimals at most, where `as_secs_f64` can leave a tail of noise.
pub(crate) fn seconds(duration: Duration) -> f64 {
    duration.as_micros() as f64 / 1e6
}
