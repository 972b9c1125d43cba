//! The fields of the source-sequenced protocols.

use hopwise_stack::MessageKind;
use hopwise_stack::wire::sequenced::{Computation, DistanceLabel, Offer, Reply, Request, Wanted};

use super::{Expected, Parsed};

impl Expected {
    pub(super) fn sequenced(&mut self, kind: MessageKind, value: &[u8]) -> Parsed {
        match kind {
            MessageKind::Request => self.sequenced_request(Request::parse(value)?),
            MessageKind::Reply => self.sequenced_reply(Reply::parse(value)?),
            MessageKind::Error => self.route_error(value)?,
            _ => {}
        }
        Ok(())
    }

    fn sequenced_request(&mut self, request: Request) {
        self.put("hop_limit", request.hop_limit);
        self.computation(request.computation);
        match request.wanted {
            Wanted::DestinationOnly => {}
            Wanted::Labels(labels) => labels.iter().for_each(|it| self.put("sequenced.wanted", it)),
            Wanted::FresherThan(label) => self.distance_label("sequenced.wanted", label),
        }
    }

    fn sequenced_reply(&mut self, reply: Reply) {
        self.flag("sequenced.flags.from_destination", reply.is_from_destination);
        self.put("hops", reply.hops);
        self.put("cost", reply.cost.0);
        self.computation(reply.computation);
        match reply.offer {
            Offer::None => {}
            Offer::Label(label) => self.put("sequenced.offered", label),
            Offer::Distance(label) => self.distance_label("sequenced.offered", label),
        }
    }

    fn computation(&mut self, computation: Computation) {
        self.address("origin", computation.origin);
        self.address("destination", computation.destination);
        self.put("sequenced.source_label", computation.source_label);
        computation.trail.iter().for_each(|label| self.put("sequenced.trail", label));
    }

    fn distance_label(&mut self, name: &str, label: DistanceLabel) {
        self.put(name, label.stamp);
        self.put("sequenced.distance", label.distance.0);
    }
}
