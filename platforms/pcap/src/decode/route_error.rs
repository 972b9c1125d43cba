//! The route error of DIR and of the source-sequenced protocols.

use hopwise_stack::wire::WireError;
use hopwise_stack::wire::dir::RouteError;

use super::summary::Summary;
use super::text::List;

pub(super) fn describe(out: &mut Summary, value: &[u8]) -> Result<(), WireError> {
    let RouteError { broken_link, destinations } = RouteError::parse(value)?;
    out.list(" for ", "destinations", destinations.iter().copied());
    out.optional(", broken link ", "broken_link", broken_link.map(|ends| List(ends.into_iter())));
    Ok(())
}
