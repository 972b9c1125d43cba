//! The messages of DSLR, SLR, LSR, LSR-D and LSR-D-LR.

use hopwise_stack::MessageKind;
use hopwise_stack::wire::WireError;
use hopwise_stack::wire::sequenced::{
    Computation, DistanceLabel, Label, Offer, Reply, Request, Wanted,
};

use super::route_error;
use super::summary::Summary;
use super::text::Text;

impl Text for Label {
    fn put(&self, out: &mut Vec<u8>) {
        put!(out, self.node, ":", self.id);
    }
}

pub(super) fn describe(
    out: &mut Summary,
    kind: MessageKind,
    value: &[u8],
) -> Result<(), WireError> {
    match kind {
        MessageKind::Request => request(out, &Request::parse(value)?),
        MessageKind::Reply => reply(out, &Reply::parse(value)?),
        MessageKind::Error => route_error::describe(out, value)?,
        _ => {}
    }
    Ok(())
}

fn request(out: &mut Summary, request: &Request) {
    computation(out, " from ", &request.computation);
    out.field(", hop limit ", "hop_limit", request.hop_limit);
    match request.wanted {
        Wanted::DestinationOnly => out.flag(", destination only", "destination_only", true),
        Wanted::Labels(ref labels) => out.list(", wants ", "wanted", labels.iter().copied()),
        Wanted::FresherThan(label) => with_distance(out, ", to beat ", "to_beat", label),
    };
}

fn reply(out: &mut Summary, reply: &Reply) {
    computation(out, " to ", &reply.computation);
    out.field(", hops ", "hops", reply.hops).field(", cost ", "cost", reply.cost.0);
    match reply.offer {
        Offer::None => &mut *out,
        Offer::Label(label) => out.field(", offers ", "offered", label),
        Offer::Distance(label) => with_distance(out, ", offers ", "offered", label),
    }
    .flag(", from the destination", "from_destination", reply.is_from_destination);
}

fn computation(out: &mut Summary, before_origin: &str, computation: &Computation) {
    out.field(" for ", "destination", computation.destination)
        .field(before_origin, "origin", computation.origin)
        .field(", label ", "source_label", computation.source_label)
        .list(", trail ", "trail", computation.trail.iter().copied());
}

fn with_distance<'a>(
    out: &'a mut Summary,
    lead: &str,
    name: &str,
    label: DistanceLabel,
) -> &'a mut Summary {
    out.field(lead, name, label.stamp).field(" at distance ", "distance", label.distance.0)
}
