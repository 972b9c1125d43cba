//! The messages of DIR.

use std::mem;

use hopwise_stack::MessageKind;
use hopwise_stack::wire::WireError;
use hopwise_stack::wire::dir::{Reply, Request, Step};

use super::route_error;
use super::summary::Summary;

pub(super) fn describe(
    out: &mut Summary,
    kind: MessageKind,
    value: &[u8],
) -> Result<(), WireError> {
    match kind {
        MessageKind::Request => {
            let request = Request::parse(value)?;
            out.field(" for ", "destination", request.destination)
                .field(" from ", "origin", request.id.origin)
                .field(" #", "number", request.id.number)
                .field(", hop limit ", "hop_limit", request.hop_limit)
                .list(", directed through ", "ahead", request.ahead.iter().copied());
            path(out, &request.path);
        }
        MessageKind::Reply => {
            let reply = Reply::parse(value)?;
            out.field(" for ", "destination", reply.destination)
                .field(" of boot ", "destination_boot", reply.holder)
                .field(" to ", "origin", reply.id.origin)
                .field(" #", "number", reply.id.number)
                .field(", hops ", "hops", reply.hops)
                .field(", cost ", "cost", reply.distance.0)
                .field(", feasible ", "feasible", reply.feasible.0);
            path(out, &reply.path);
        }
        MessageKind::Error => route_error::describe(out, value)?,
        _ => {}
    }
    Ok(())
}

fn path(out: &mut Summary, steps: &[Step]) {
    let mut lead = ", path ";
    out.objects("path", steps, |out, step| {
        out.field(mem::replace(&mut lead, " "), "boot", step.node)
            .field(" (link ", "link_cost", step.link_cost.0)
            .field(", feasible ", "max_feasible", step.max_feasible.0)
            .field(", stamp ", "stamp", step.stamp)
            .say(")");
    });
}
