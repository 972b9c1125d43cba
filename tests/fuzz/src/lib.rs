//! What `tests/run fuzz` feeds arbitrary bytes to. A target panics when it has found a fault.

mod captures;
mod configs;
mod files;
mod frames;
mod node;
mod plans;
mod receivers;
mod recorded;
mod replays;
mod studies;
mod wifi;
mod words;

// The command is a program and no library, so its parsers are compiled again here.
#[path = "../../../tools/hopwise/src/key_file.rs"]
mod key_file;
#[path = "../../../tools/hopwise/src/settings/mod.rs"]
#[expect(dead_code, reason = "the command uses the rest")]
mod settings;
#[path = "../../../tools/hopwise/src/small_file.rs"]
mod small_file;

/// Something to fuzz.
pub struct Target {
    /// How the suite and its corpus folder call it.
    pub name: &'static str,
    /// Tries one input.
    pub run: fn(&[u8]),
    /// Makes inputs to start from.
    pub seeds: fn() -> Vec<Vec<u8>>,
}

/// Every target.
pub const TARGETS: &[Target] = &[
    frames::MESH_FRAME,
    frames::SEALED_FRAME,
    frames::PLAIN_IP,
    wifi::WIFI_FRAME,
    captures::CAPTURE_FILE,
    receivers::NMEA,
    receivers::GPSD,
    words::ARGUMENT,
    words::CHECKER_TRACE,
    configs::KEY_FILE,
    configs::CONFIG_FILE,
    plans::PLAN_FILE,
    files::MOVEMENT_FILE,
    files::FLOW_FILE,
    files::SCENARIO_FILE,
    studies::SWEEP_FILE,
    studies::RESULTS_FILE,
    replays::REPLAY,
    node::OPEN_NODE,
    node::SEALED_NODE,
];

fn texts<'a>(texts: impl IntoIterator<Item = &'a str>) -> Vec<Vec<u8>> {
    texts.into_iter().map(Vec::from).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_target_passes_its_seeds() {
        for target in TARGETS {
            let seeds = (target.seeds)();
            assert!(!seeds.is_empty(), "{} has no seeds", target.name);
            seeds.iter().for_each(|seed| (target.run)(seed));
        }
    }
}
