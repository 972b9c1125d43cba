//! The fields of DSR and EDSR.

use std::net::IpAddr;

use hopwise_stack::MessageKind;
use hopwise_stack::wire::dsr::{CachedAnswers, Colour, Reply, Request, RouteError, SourceRoute};

use super::{Expected, Parsed};

impl Expected {
    pub(super) fn dsr(&mut self, kind: MessageKind, value: &[u8]) -> Parsed {
        match kind {
            MessageKind::Request => {
                let request = Request::parse(value)?;
                self.colour(request.colour);
                self.flag(
                    "dsr.flags.destination_only",
                    request.cached_answers == CachedAnswers::None,
                );
                self.subject(request.id, request.destination);
                self.put("hop_limit", request.hop_limit);
                let ends = request.broken_link.into_iter().flatten();
                ends.for_each(|end| self.address("dsr.broken_link", end));
                self.nodes(request.route);
            }
            MessageKind::Reply => {
                let reply = Reply::parse(value)?;
                self.colour(reply.colour);
                // The stack ignores it here, and forgets a dirty flag that lasts for no time.
                self.flag("dsr.flags.destination_only", value[0] & 0x08 != 0);
                if value[0] & 0x20 != 0 {
                    self.put("dsr.dirty", reply.dirty_ms);
                }
                self.subject(reply.id, reply.destination);
                self.nodes(reply.route);
            }
            MessageKind::Error => {
                let error = RouteError::parse(value)?;
                self.address("destination", error.unreachable);
                self.nodes(error.route);
            }
            _ => {}
        }
        Ok(())
    }

    pub(super) fn source_route(&mut self, bytes: &[u8]) -> Parsed {
        let SourceRoute { salvages, route } = SourceRoute::parse(bytes)?;
        self.put("dsr.salvages", salvages);
        self.nodes(route);
        Ok(())
    }

    fn colour(&mut self, colour: Option<Colour>) {
        self.flag("dsr.flags.black", colour == Some(Colour::Black));
        self.flag("dsr.flags.white", colour == Some(Colour::White));
    }

    fn nodes(&mut self, route: Vec<IpAddr>) {
        route.into_iter().for_each(|node| self.address("dsr.node", node));
    }
}
