//! A node's inputs, kept so that its work can be repeated and timed alone.

use std::hint::black_box;
use std::ops::Range;
use std::time::Duration;

use hopwise_stack::{Batch, Counters, Instant, LinkAddress, LinkId, Node, Transmit};
use nix::time::ClockId;

pub(super) const LINK: LinkId = LinkId::new(0);
pub(super) const BATCH_FRAMES: usize = 64;

pub(super) struct Recording {
    before: Node,
    inputs: Vec<(Instant, Input)>,
    /// All frames' payloads, end to end as in a receive ring.
    bytes: Vec<u8>,
    after: Counters,
}

enum Input {
    Frame { from: LinkAddress, to: LinkAddress, payload: Range<usize> },
    Turn,
}

impl Recording {
    pub(super) fn start(node: &Node) -> Self {
        let after = node.counters().clone();
        Self { before: node.clone(), inputs: Vec::new(), bytes: Vec::new(), after }
    }

    pub(super) fn add_frame(&mut self, now: Instant, from: LinkAddress, frame: Transmit<'_>) {
        let payload = self.bytes.len()..self.bytes.len() + frame.payload.len();
        self.bytes.extend_from_slice(frame.payload);
        self.inputs.push((now, Input::Frame { from, to: frame.to, payload }));
    }

    /// Notes a turn that `node` has just taken.
    pub(super) fn add_turn(&mut self, now: Instant, node: &Node) {
        self.inputs.push((now, Input::Turn));
        self.after.clone_from(node.counters());
    }

    /// How far a counter rose.
    pub(super) fn count(&self, counter: fn(&Counters) -> u64) -> u64 {
        counter(&self.after) - counter(self.before.counters())
    }

    pub(super) fn frames(&self) -> u64 {
        self.count(|counters| counters.frames_received + counters.frames_sent)
    }

    /// The processor time that the node needs to do it all again.
    pub(super) fn replay(&self) -> Duration {
        let (mut node, mut batch) = (self.before.clone(), Batch::new(BATCH_FRAMES));
        let start = processor_time();
        for (now, input) in &self.inputs {
            match input {
                Input::Frame { from, to, payload } => {
                    node.handle_frame(*now, LINK, *from, *to, &self.bytes[payload.clone()]);
                }
                Input::Turn => take_turn(&mut node, *now, &mut batch, |frame| {
                    black_box(frame);
                }),
            }
        }
        let spent = processor_time() - start;
        assert_eq!(node.counters(), &self.after, "the replay went another way");
        spent
    }
}

/// Makes the calls that a platform's loop makes after it has read its links.
pub(super) fn take_turn(
    node: &mut Node,
    now: Instant,
    batch: &mut Batch,
    mut send: impl FnMut(Transmit<'_>),
) {
    node.handle_timeout(now);
    loop {
        node.poll_transmit(now, batch);
        batch.iter().for_each(&mut send);
        if !batch.is_full() {
            break;
        }
    }
    while node.poll_event().is_some() {}
    black_box(node.poll_at());
}

fn processor_time() -> Duration {
    ClockId::CLOCK_THREAD_CPUTIME_ID.now().expect("Linux has this clock").into()
}
