//! `hopwise decode` beside tcpdump and tshark, on one large capture; `replay`; and capturing.

mod capture;
mod program;
pub(crate) mod relay;
mod traffic;

use hopwise_tests::repository;
use tempfile::NamedTempFile;

use crate::results::Results;
use capture::Capture;
pub(crate) use program::Program;

const SIZE_VARIABLE: &str = "HOPWISE_BENCH_MEGABYTES";
const DEFAULT_MEGABYTES: u64 = 1000;

pub(crate) fn run(rounds: u32) -> Results<Program> {
    let megabytes = std::env::var(SIZE_VARIABLE).map_or(DEFAULT_MEGABYTES, |text| {
        text.parse().unwrap_or_else(|_| panic!("{SIZE_VARIABLE} must be a whole number"))
    });
    let capture = Capture::write(megabytes * 1_000_000).expect("write a capture under target/");
    eprintln!("{megabytes} MB, {} frames", capture.frames);

    let mut results = Results::default();
    let mut measure = |program: Program| {
        let usage = program.run(capture.path());
        let samples = [
            ("elapsed, s", usage.elapsed_s),
            ("CPU, ns per frame", usage.cpu_s * 1e9 / capture.frames as f64),
            ("peak memory, MB", usage.peak_megabytes),
        ];
        results.record(program, samples.map(|(name, value)| (name.into(), value)).into());
    };
    for round in 1..=rounds {
        eprintln!("round {round} of {rounds}");
        [Program::Decode, Program::DecodeJson, Program::Tcpdump, Program::Replay]
            .into_iter()
            .for_each(&mut measure);
    }
    // It takes longer than all the rest together.
    measure(Program::Tshark);
    drop(capture);

    let own = NamedTempFile::new_in(repository().join("target")).expect("create a file");
    relay::record(own.path(), megabytes * 1_000_000);
    for _ in 0..rounds {
        let usage = Program::ReplayOwn.run(own.path());
        let samples = [("elapsed, s", usage.elapsed_s), ("peak memory, MB", usage.peak_megabytes)];
        results
            .record(Program::ReplayOwn, samples.map(|(name, value)| (name.into(), value)).into());
    }
    results
}
