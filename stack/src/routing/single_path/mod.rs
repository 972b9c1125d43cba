//! What the protocols that keep one next hop for each destination have in common.

mod path;
mod paths;
pub(super) mod ring;
#[expect(missing_docs, reason = "it is public only through the hidden `wire` module")]
mod route_error;

pub(super) use path::{Path, Precursors, ROUTE_TIMEOUT, Way};
pub(super) use paths::{Entry, Memory, Paths};
pub use route_error::RouteError;
