//! A sweep's progress on standard error: a bar on a terminal, and a line for each run elsewhere.

use std::fmt;
use std::io::{self, Write};
use std::time::{Duration, Instant};

use indicatif::{HumanDuration, ProgressBar, ProgressFinish, ProgressStyle};

const BAR: &str = "{bar:24} {pos}/{len} {elapsed_precise} {wide_msg}";

pub(crate) struct Progress {
    bar: ProgressBar,
    started: Instant,
    total: usize,
    to_do: usize,
    done: usize,
}

impl Progress {
    pub(crate) fn start(total: usize, to_do: usize, workers: usize) -> Self {
        let stored = total - to_do;
        say(format_args!("runs: {stored} stored, {to_do} to do, {workers} at a time"));
        let bar = ProgressBar::new(total as u64)
            .with_style(ProgressStyle::with_template(BAR).expect("the template is valid"))
            .with_position(stored as u64)
            .with_finish(ProgressFinish::AndClear);
        bar.enable_steady_tick(Duration::from_secs(1));
        Self { bar, started: Instant::now(), total, to_do, done: 0 }
    }

    pub(crate) fn finished(&mut self, run: String) {
        self.done += 1;
        let left = self.to_do - self.done;
        // Runs differ too much in length for the last few to say anything: take the mean of all.
        let time_left =
            HumanDuration(self.started.elapsed().mul_f64(left as f64 / self.done as f64));
        let message = format!("about {time_left:#} left; finished {run}");
        if self.bar.is_hidden() {
            say(format_args!("[{}/{}] {message}", self.total - left, self.total));
        } else {
            self.bar.set_message(message);
            self.bar.inc(1);
        }
    }
}

/// In one write, since shards may share a log. A sweep goes on when nobody listens.
fn say(line: fmt::Arguments) {
    let _ = io::stderr().write_all(format!("{line}\n").as_bytes());
}
