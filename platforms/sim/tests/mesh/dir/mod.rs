//! DIR's example, and the traps in its rules. D is always the destination.

mod directed;
mod feasibility;
mod lifetimes;

use hopwise_stack::wire::dir::{Cost, Request};

use super::frames::{message, sent};
use super::script::{Script, is_reply, is_request};
use super::*;

fn dir(setup: Setup) -> Setup {
    running(Protocol::Dir, setup)
}
