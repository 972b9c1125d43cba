//! Control messages waiting to share a frame.

use alloc::vec::Vec;

use serde::{Deserialize, Serialize};

use crate::DropReason;
use crate::wire::{Frame, Messages};

/// The messages for one neighbour, or for broadcast on one link.
#[derive(Clone, Debug, Default, Hash, Serialize, Deserialize)]
pub(crate) struct ControlQueue {
    bytes: Vec<u8>,
}

impl ControlQueue {
    pub(crate) fn is_empty(&self) -> bool {
        self.bytes.is_empty()
    }

    /// Adds a message, unless it would only repeat one that is still waiting.
    pub(crate) fn push(&mut self, message: &[u8], limit: usize) -> Result<(), DropReason> {
        let new = Messages(message).iter().next();
        if Messages(&self.bytes).iter().any(|waiting| Some(waiting) == new) {
            return Ok(());
        }
        if self.bytes.len() + message.len() > limit {
            return Err(DropReason::ControlQueueFull);
        }
        self.bytes.extend_from_slice(message);
        Ok(())
    }

    /// Takes as many whole messages as one frame holds, or just one if they may not share it.
    pub(crate) fn take(&mut self, mtu: usize, aggregate: bool) -> Vec<u8> {
        let room = mtu.min(u16::MAX.into()) - Frame::MAX_CONTROL_HEADER_BYTES;
        let mut length = 0;
        for message in Messages(&self.bytes).iter().take(if aggregate { usize::MAX } else { 1 }) {
            if length + message.wire_len() > room {
                break;
            }
            length += message.wire_len();
        }
        let rest = self.bytes.split_off(length);
        core::mem::replace(&mut self.bytes, rest)
    }

    /// Puts back, ahead of the others, messages whose frame was not acknowledged.
    pub(crate) fn put_back(&mut self, messages: Vec<u8>) {
        self.bytes.splice(..0, messages);
    }

    pub(crate) fn clear(&mut self) {
        self.bytes = Vec::new();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::wire::{Message, MessageKind};

    fn message(fill: u8) -> Vec<u8> {
        Message::build(MessageKind::Reply, |out| out.extend([fill; 197]))
    }

    #[test]
    fn aggregates_whole_distinct_messages_up_to_the_mtu() {
        let mut queue = ControlQueue::default();
        for fill in [1, 2, 1, 3] {
            queue.push(&message(fill), 700).unwrap();
        }
        assert_eq!(queue.push(&message(4), 700), Err(DropReason::ControlQueueFull));

        assert_eq!(queue.take(576, true), [message(1), message(2)].concat());
        assert_eq!(queue.take(576, true), message(3));
        assert!(queue.is_empty());
    }
}
