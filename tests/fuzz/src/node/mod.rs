//! Whole nodes, under any sequence of inputs.
//!
//! Bytes alone would rarely hit on a boot id or a sequence number. So a few nodes talk to each
//! other, and the fuzzer alters, repeats and forges frames in the middle of that.

mod course;
pub(crate) mod member;
mod script;
mod setting;
mod world;

use arbitrary::Unstructured;
use fastrand::Rng;

use crate::Target;
use setting::Setting;
use world::World;

const MAX_STEPS: usize = 200;

pub(crate) const OPEN_NODE: Target =
    Target { name: "open-node", run: |bytes| run(bytes, false), seeds };
pub(crate) const SEALED_NODE: Target =
    Target { name: "sealed-node", run: |bytes| run(bytes, true), seeds };

fn run(bytes: &[u8], is_sealed: bool) {
    let mut input = Unstructured::new(bytes);
    let Some(mut world) = Setting::read(&mut input, is_sealed).ok().and_then(World::new) else {
        return;
    };
    for _ in 0..MAX_STEPS {
        match input.arbitrary() {
            Ok(step) if !input.is_empty() => world.take(step),
            _ => break,
        }
    }
    world.check_nothing_leaks();
}

/// Any bytes are a script, so random ones will do.
fn seeds() -> Vec<Vec<u8>> {
    let mut random = Rng::with_seed(1);
    (0..100).map(|_| (0..600).map(|_| random.u8(..)).collect()).collect()
}
