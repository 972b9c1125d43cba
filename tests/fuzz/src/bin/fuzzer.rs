//! libFuzzer's way in. One program serves all targets, which saves linking one for each.

#![no_main]

use std::env;
use std::sync::LazyLock;

use hopwise_fuzz::{TARGETS, Target};

static TARGET: LazyLock<&Target> = LazyLock::new(|| {
    let name = env::var("HOPWISE_FUZZ_TARGET").unwrap_or_default();
    let target = TARGETS.iter().find(|target| target.name == name);
    target.expect("HOPWISE_FUZZ_TARGET names one of the targets in docs/testing.md")
});

libfuzzer_sys::fuzz_target!(|input: &[u8]| (TARGET.run)(input));
