//! Notices, which are the same in every protocol.

use hopwise_stack::wire::{Edition, Notice, Subject, WireError};

use super::summary::Summary;
use super::text::{Hex, List, Shown};

pub(super) fn describe(out: &mut Summary, value: &[u8]) -> Result<(), WireError> {
    let notice = Notice::parse(value)?;
    out.field(" ", "origin_boot", notice.origin)
        .field(" #", "number", notice.number)
        .field(", hop limit ", "hop_limit", notice.hop_limit)
        .field(", cost ", "cost", notice.cost.0);
    match Subject::parse(notice.subject)? {
        Some(Subject::Query { known }) => {
            out.field(", ", "subject", "query").list(", knows ", "known", known.iter().map(hex))
        }
        Some(Subject::Offer { exit, edition, total, prefixes }) => out
            .field(", ", "subject", "offer")
            .field(" by ", "exit", exit)
            .field(", edition ", "edition", hex(&edition))
            .field(" with ", "total", total)
            .list(": ", "prefixes", prefixes.iter().map(Shown)),
        Some(Subject::Inquiry { address }) => {
            out.field(", ", "subject", "inquiry").field(" about ", "address", address)
        }
        Some(Subject::RollCall) => out.field(", ", "subject", "roll_call"),
        Some(Subject::Claim { addresses }) => out.field(", ", "subject", "claim").field(
            " to ",
            "addresses",
            List(addresses.iter().copied()),
        ),
        Some(Subject::Dispute { address, rival }) => out
            .field(", ", "subject", "dispute")
            .field(" over ", "address", address)
            .field(" with boot ", "rival_boot", rival),
        None => out.field(", ", "subject", "unknown").say(" subject"),
    };
    Ok(())
}

/// An edition counts from a boot id, and so is written like one.
fn hex(edition: &Edition) -> Hex<4> {
    Hex(edition.to_be_bytes())
}
