//! The log, on standard error.

use std::io::Write;
use std::time::Instant;

use env_logger::{Builder, Env};

/// Logs at `info` and above unless `RUST_LOG` says otherwise.
///
/// Lines carry the seconds since the start, as events do: a router's wall clock is often wrong.
pub(crate) fn init() {
    let start = Instant::now();
    Builder::from_env(Env::default().default_filter_or("info"))
        .format(move |line, record| {
            let seconds = start.elapsed().as_secs_f64();
            writeln!(line, "{seconds:9.3} {:<5} {}", record.level(), record.args())
        })
        .init();
}
