//! Gives memory back, for a platform that is short of it.

use alloc::collections::VecDeque;

use super::Node;

impl Node {
    /// Frees the empty queues that the node keeps for later packets. That costs time when they are
    /// next needed, and changes nothing else.
    pub fn free_spare_memory(&mut self) {
        self.queue.free_spare_memory();
        self.neighbours.free_spare_memory();
        for packets in [&mut self.arrived, &mut self.exitless, &mut self.for_host] {
            if packets.is_empty() {
                *packets = VecDeque::new();
            }
        }
    }
}
