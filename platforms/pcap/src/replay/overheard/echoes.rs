//! Lets the stack recognise replies that echo what the real node wrote in a request.
//!
//! That *token* is a label's id in the source-sequenced protocols, and a stamp in DIR. The stack
//! makes tokens of its own, and refuses a reply that brings back another.

use std::collections::{BTreeMap, VecDeque};
use std::net::IpAddr;

use hopwise_stack::wire::dir::RequestId;
use hopwise_stack::wire::sequenced::{Computation, Offer};
use hopwise_stack::wire::{Body, Frame, Message, dir, sequenced};
use hopwise_stack::{BootId, MessageKind};

use super::rewrite::{copy, with_messages};
use crate::family::Family;

const MAX_REMEMBERED: usize = 4096;

/// What makes a request of the stack's the same as one of the real node's.
#[derive(Clone, Copy, PartialEq)]
enum Question {
    /// Each numbers and times its own searches, so only their destination tells.
    Own(IpAddr),
    Relayed(RequestId),
}

#[derive(Clone, Copy, Default)]
pub(super) struct Counts {
    pub(super) adopted: u64,
    pub(super) unasked: u64,
}

#[derive(Default)]
pub(super) struct Echoes {
    /// The stack's latest requests with their tokens, oldest first.
    asked: VecDeque<(Question, u64)>,
    /// The stack's token for each of the real node's that has come back.
    paired: BTreeMap<u64, u64>,
    pub(super) counts: Counts,
}

impl Echoes {
    pub(super) fn restart(&mut self) {
        *self = Self { counts: self.counts, ..Self::default() };
    }

    pub(super) fn latest_token(&self) -> u64 {
        self.asked.back().map_or(0, |&(_, token)| token)
    }

    /// Takes a frame that the stack sends.
    pub(super) fn note_sent(&mut self, bytes: &[u8]) {
        let Ok(frame @ Frame { body: Body::Control { messages, .. }, .. }) = Frame::parse(bytes)
        else {
            return;
        };
        let requests = messages.iter().filter(|it| it.kind == Some(MessageKind::Request));
        self.asked.extend(requests.filter_map(|it| read_request(&frame, it.value)));
        self.asked.drain(..self.asked.len().saturating_sub(MAX_REMEMBERED));
    }

    /// A frame for the real node with the stack's tokens in its replies, if its protocol has any.
    /// A reply to a request that the stack never sent is left out.
    pub(super) fn adopt(&mut self, bytes: &[u8]) -> Option<Vec<u8>> {
        let frame =
            Frame::parse(bytes).ok().filter(|it| matches!(it.body, Body::Control { .. }))?;
        let boot = frame.unicast?.receiver;
        let adopt = match Family::with_number(frame.protocol)? {
            Family::Sequenced => Self::adopt_sequenced,
            Family::Dir => Self::adopt_dir,
            Family::Dos | Family::Aodv | Family::Dsr => return None,
        };
        Some(with_messages(frame, |message: Message<'_>| {
            if message.kind != Some(MessageKind::Reply) {
                return copy(message);
            }
            let reply = adopt(self, boot, message.value);
            *(if reply.is_some() { &mut self.counts.adopted } else { &mut self.counts.unasked }) +=
                1;
            reply
        }))
    }

    fn adopt_sequenced(&mut self, boot: BootId, value: &[u8]) -> Option<Vec<u8>> {
        let mut reply = sequenced::Reply::parse(value).ok()?;
        let question = Question::of_sequenced(&reply.computation, boot);
        let own = reply.computation.trail.last_mut().filter(|label| label.node == boot)?;
        own.id = self.pair(question, own.id)?;
        if let Question::Own(_) = question {
            reply.computation.source_label = *own;
        }
        // The sender holds this label from an earlier reply, perhaps from before the capture.
        if let Offer::Label(held) = &mut reply.offer {
            held.id = self.paired.range(..=held.id).next_back().map_or(own.id, |(_, &id)| id);
        }
        Some(reply.to_message())
    }

    fn adopt_dir(&mut self, boot: BootId, value: &[u8]) -> Option<Vec<u8>> {
        let mut reply = dir::Reply::parse(value).ok()?;
        let place = reply.path.iter().position(|step| step.node == boot)?;
        let question = Question::new(place == 0, reply.destination, reply.id);
        reply.path[place].stamp = self.pair(question, reply.path[place].stamp)?;
        Some(reply.to_message())
    }

    /// All replies to one request get the same token, so that a late one is still late.
    fn pair(&mut self, question: Question, real: u64) -> Option<u64> {
        if let Some(&token) = self.paired.get(&real) {
            return Some(token);
        }
        let &(_, token) = self.asked.iter().rfind(|&&(asked, _)| asked == question)?;
        if self.paired.len() == MAX_REMEMBERED {
            self.paired.pop_first();
        }
        self.paired.insert(real, token);
        Some(token)
    }
}

impl Question {
    fn new(is_own: bool, destination: IpAddr, id: RequestId) -> Self {
        if is_own { Self::Own(destination) } else { Self::Relayed(id) }
    }

    fn of_sequenced(computation: &Computation, boot: BootId) -> Self {
        Self::new(computation.source_label.node == boot, computation.destination, computation.id())
    }
}

fn read_request(frame: &Frame<'_>, value: &[u8]) -> Option<(Question, u64)> {
    match Family::with_number(frame.protocol)? {
        Family::Sequenced => {
            let computation = sequenced::Request::parse(value).ok()?.computation;
            Some((Question::of_sequenced(&computation, frame.sender), computation.trail.last()?.id))
        }
        Family::Dir => {
            let dir::Request { id, destination, path, .. } = dir::Request::parse(value).ok()?;
            Some((Question::new(path.len() == 1, destination, id), path.last()?.stamp))
        }
        Family::Dos | Family::Aodv | Family::Dsr => None,
    }
}
