//! How a heap of about 110 kB is shared out. docs/porting.md has the measurements.

use hopwise_stack::Limits;

/// How much heap must be free for a frame to be taken. It is for what the frame and the timers can
/// allocate, and for the gaps between blocks.
pub(crate) fn heap_reserve(frame_bytes: usize, packets_held: usize) -> usize {
    // Acknowledgements are short, and go first while they have packets to free.
    if frame_bytes <= 100 || packets_held == 0 { 14 << 10 } else { 20 << 10 }
}

pub(crate) fn small() -> Limits {
    let mut limits = Limits::default();
    // One more is held for a moment. Half as many wait in each inbox, which has room for four.
    limits.packets = 9;
    limits.neighbours = 8;
    limits.destinations = 16;
    limits.peers = 4;
    limits.searches = 8;
    limits.requests = 32;
    limits.control_bytes = 640;
    limits.exits = 3;
    limits.flows = 16;
    limits.unverified = 2;
    limits.events = 4;
    limits
}
