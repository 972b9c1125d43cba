//! The messages of DSR and EDSR, and the source routes of their packets.

use hopwise_stack::MessageKind;
use hopwise_stack::wire::WireError;
use hopwise_stack::wire::dsr::{CachedAnswers, Colour, Reply, Request, RouteError, SourceRoute};

use super::summary::Summary;
use super::text::{List, Text};

impl Text for Colour {
    fn put(&self, out: &mut Vec<u8>) {
        put!(out, if *self == Self::Black { "black" } else { "white" });
    }
}

pub(super) fn describe(
    out: &mut Summary,
    kind: MessageKind,
    value: &[u8],
) -> Result<(), WireError> {
    let route = match kind {
        MessageKind::Request => {
            let request = Request::parse(value)?;
            let (answers, broken_link) = (request.cached_answers, request.broken_link);
            out.field(" for ", "destination", request.destination)
                .field(" from ", "origin", request.id.origin)
                .field(" #", "number", request.id.number)
                .optional(", ", "colour", request.colour)
                .field(", hop limit ", "hop_limit", request.hop_limit)
                .flag(", any colour", "any_colour", answers == CachedAnswers::Any)
                .flag(", destination only", "destination_only", answers == CachedAnswers::None)
                .optional(
                    ", broken link ",
                    "broken_link",
                    broken_link.map(|ends| List(ends.into_iter())),
                );
            request.route
        }
        MessageKind::Reply => {
            let reply = Reply::parse(value)?;
            out.field(" for ", "destination", reply.destination)
                .field(" to ", "origin", reply.id.origin)
                .field(" #", "number", reply.id.number)
                .optional(", ", "colour", reply.colour);
            if reply.dirty_ms > 0 {
                out.field(", dirty for ", "dirty_ms", reply.dirty_ms).say(" ms");
            }
            reply.route
        }
        MessageKind::Error => {
            let error = RouteError::parse(value)?;
            out.field(" for ", "destination", error.unreachable);
            error.route
        }
        _ => return Ok(()),
    };
    out.list(", route ", "route", route.iter().copied());
    Ok(())
}

pub(super) fn source_route(out: &mut Summary, bytes: &[u8]) -> Result<(), WireError> {
    let SourceRoute { salvages, route } = SourceRoute::parse(bytes)?;
    out.member("route_bytes", bytes.len()).list(", route ", "route", route.iter().copied());
    out.optional(", salvages ", "salvages", Some(salvages).filter(|&count| count > 0));
    Ok(())
}
