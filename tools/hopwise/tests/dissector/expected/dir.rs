//! The fields of DIR, and of the route error that it shares.

use hopwise_stack::MessageKind;
use hopwise_stack::wire::dir::{Reply, Request, RouteError, Step};

use super::{Expected, Parsed};

impl Expected {
    pub(super) fn dir(&mut self, kind: MessageKind, value: &[u8]) -> Parsed {
        match kind {
            MessageKind::Request => {
                let request = Request::parse(value)?;
                self.subject(request.id, request.destination);
                self.put("hop_limit", request.hop_limit);
                request.path.into_iter().for_each(|step| self.step(step));
                request.ahead.into_iter().for_each(|node| self.boot("dir.ahead", node));
            }
            MessageKind::Reply => {
                let reply = Reply::parse(value)?;
                self.subject(reply.id, reply.destination);
                self.boot("dir.holder", reply.holder);
                self.put("hops", reply.hops);
                self.put("cost", reply.distance.0);
                self.put("dir.feasible", reply.feasible.0);
                reply.path.into_iter().for_each(|step| self.step(step));
            }
            MessageKind::Error => self.route_error(value)?,
            _ => {}
        }
        Ok(())
    }

    fn step(&mut self, step: Step) {
        self.boot("dir.node", step.node);
        self.put("dir.link_cost", step.link_cost.0);
        self.put("dir.max_feasible", step.max_feasible.0);
        self.put("dir.stamp", step.stamp);
    }

    pub(super) fn route_error(&mut self, value: &[u8]) -> Parsed {
        let error = RouteError::parse(value)?;
        if let Some([finder, lost]) = error.broken_link {
            self.boot("error.finder", finder);
            self.boot("error.lost", lost);
        }
        error.destinations.into_iter().for_each(|it| self.address("destination", it));
        Ok(())
    }
}
