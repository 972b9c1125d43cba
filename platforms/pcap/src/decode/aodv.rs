//! The messages of AODV.

use hopwise_stack::MessageKind;
use hopwise_stack::wire::WireError;
use hopwise_stack::wire::aodv::{Reply, Request, RouteError};

use super::summary::Summary;

pub(super) fn describe(
    out: &mut Summary,
    kind: MessageKind,
    value: &[u8],
) -> Result<(), WireError> {
    match kind {
        MessageKind::Request => {
            let request = Request::parse(value)?;
            let wanted = request.destination_sequence.map(|sequence| sequence.0);
            out.field(" for ", "destination", request.destination)
                .optional(" seq ", "destination_sequence", wanted)
                .field(" from ", "origin", request.id.origin)
                .field(" seq ", "origin_sequence", request.origin_sequence.0)
                .field(" #", "number", request.id.number)
                .field(", hops ", "hops", request.hops)
                .field(", hop limit ", "hop_limit", request.hop_limit)
                .flag(", gratuitous", "gratuitous", request.gratuitous)
                .flag(", destination only", "destination_only", request.destination_only);
        }
        MessageKind::Reply => {
            let reply = Reply::parse(value)?;
            out.flag(" (hello)", "hello", reply.destination == reply.origin)
                .field(" for ", "destination", reply.destination)
                .field(" seq ", "destination_sequence", reply.sequence.0)
                .field(" to ", "origin", reply.origin)
                .field(", hops ", "hops", reply.hops)
                .field(", life ", "lifetime_ms", reply.lifetime_ms)
                .say(" ms")
                .flag(", wants ack", "wants_ack", reply.wants_ack);
        }
        MessageKind::Error => {
            let RouteError { no_delete, unreachable } = RouteError::parse(value)?;
            let mut lead = " for ";
            out.objects("unreachable", unreachable, |out, (destination, sequence)| {
                out.field(std::mem::replace(&mut lead, ", "), "destination", destination);
                out.field(" seq ", "destination_sequence", sequence.0);
            });
            out.flag(", repaired", "no_delete", no_delete);
        }
        _ => {}
    }
    Ok(())
}
