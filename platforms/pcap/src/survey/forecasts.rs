//! What a node's requests and replies show of its position.

use hopwise_stack::wire::{Body, Forecast, Frame, Message};

use super::transmission::{Content, Transmission};
use crate::family::Family;

impl Transmission<'_> {
    /// The first forecast that it has or implies. One without a course means that the sender has
    /// no position.
    pub(crate) fn forecast(&self) -> Option<Forecast> {
        let Content::Frame(Frame { protocol, body: Body::Control { messages, .. }, .. }) =
            self.content
        else {
            return None;
        };
        let family = Family::with_number(protocol)?;
        messages.iter().find_map(|message| {
            let implied =
                || (family == Family::Dos && dos_has_room(message)).then(Forecast::default);
            family.forecast(message).ok()?.or_else(implied)
        })
    }
}

/// Whether DOS would have added a forecast, if it had had a position.
#[cfg(feature = "dos")]
fn dos_has_room(Message { kind, value }: Message<'_>) -> bool {
    use hopwise_stack::MessageKind;
    use hopwise_stack::wire::dos::Reply;
    match kind {
        Some(MessageKind::Request) => true,
        Some(MessageKind::Reply) => Reply::parse(value).is_ok_and(|reply| reply.holder.is_some()),
        _ => false,
    }
}

#[cfg(not(feature = "dos"))]
fn dos_has_room(_: Message<'_>) -> bool {
    false
}
