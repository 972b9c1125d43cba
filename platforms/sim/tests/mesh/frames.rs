//! Reads the control messages in an open mesh's frames.

use hopwise_sim::Sent;
use hopwise_stack::wire::{Body, Frame, Message};

use super::*;

pub(crate) fn message(frame: &Sent, kind: MessageKind) -> Option<Message<'_>> {
    of_kind(frame, kind).into_iter().next()
}

/// The messages of one kind that `id` has sent since frame `since`, with their addressees.
pub(crate) fn sent(
    mesh: &Mesh,
    since: usize,
    id: NodeId,
    kind: MessageKind,
) -> Vec<(Option<NodeId>, Message<'_>)> {
    let frames = mesh.frames()[since..].iter().filter(|frame| frame.from == id);
    frames
        .flat_map(|frame| of_kind(frame, kind).into_iter().map(|it| (NodeId::at(frame.to), it)))
        .collect()
}

fn of_kind(frame: &Sent, kind: MessageKind) -> Vec<Message<'_>> {
    match Frame::parse(&frame.payload).unwrap().body {
        Body::Control { messages, .. } => {
            messages.iter().filter(|message| message.kind == Some(kind)).collect()
        }
        Body::Empty | Body::Data(_) => Vec::new(),
    }
}
