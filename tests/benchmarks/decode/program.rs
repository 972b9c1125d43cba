//! The programs that read a capture, and what a run of one takes.

use std::fmt;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use hopwise_tests::Outcome;
use hopwise_tests::hopwise::binary;

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Program {
    #[default]
    Decode,
    DecodeJson,
    Tcpdump,
    Tshark,
    Replay,
    ReplayOwn,
}

pub(super) struct Usage {
    pub(super) elapsed_s: f64,
    pub(super) cpu_s: f64,
    pub(super) peak_megabytes: f64,
}

impl Program {
    pub(super) fn run(self, capture: &Path) -> Usage {
        // `getrusage` would give only the largest peak of all children so far.
        let mut command = Command::new("time");
        command.arg("--format=%U %S %M");
        match self {
            Self::Decode => command.arg(binary()).arg("decode"),
            Self::DecodeJson => command.arg(binary()).args(["decode", "--json"]),
            Self::Replay | Self::ReplayOwn => command.arg(binary()).arg("replay"),
            Self::Tcpdump => command.args(["tcpdump", "-nr"]),
            Self::Tshark => command.args(["tshark", "-nr"]),
        };
        let start = Instant::now();
        let outcome = Outcome::of(command.arg(capture).stdout(Stdio::null()));
        let elapsed_s = start.elapsed().as_secs_f64();
        assert!(outcome.status.success(), "{outcome}");

        let figures = outcome.stderr.lines().last().unwrap_or_default().split(' ');
        let figures: Vec<f64> = figures.filter_map(|figure| figure.parse().ok()).collect();
        let [user_s, system_s, kibibytes] = figures[..] else {
            panic!("no figures from {outcome}")
        };
        Usage { elapsed_s, cpu_s: user_s + system_s, peak_megabytes: kibibytes * 1024.0 / 1e6 }
    }
}

impl fmt::Display for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Decode => "hopwise decode",
            Self::DecodeJson => "with --json",
            Self::Tcpdump => "tcpdump -nr",
            Self::Tshark => "tshark -nr",
            Self::Replay => "hopwise replay",
            Self::ReplayOwn => "of a relay's own",
        })
    }
}
