//! Looking at 802.11 radios and setting them up, through nl80211.

mod advice;
mod channel;
mod diagnosis;
mod driver;
mod error;
mod family;
mod lapse;
mod listeners;
mod look;
mod mode;
mod nl80211;
mod note;
mod plan;
mod rate;
mod rfkill;
mod setup;
mod stations;
mod survey;
mod uses;

pub use channel::Channel;
pub use diagnosis::{Diagnosis, diagnose};
pub use error::{ParseError, RadioError};
pub use family::{Family, Reports};
pub(crate) use lapse::Lapse;
pub use look::Radio;
pub(crate) use look::look;
pub use mode::Mode;
pub use plan::Setup;
pub use rate::Rate;
pub use rfkill::Block;
pub use setup::{Outcome, set_up};
pub(crate) use stations::Stations;

/// The SSID of the IBSS, and the mesh ID of the mesh points.
const NETWORK: &str = "hopwise";

fn list(items: impl IntoIterator<Item: ToString>) -> String {
    let items: Vec<_> = items.into_iter().map(|item| item.to_string()).collect();
    if items.is_empty() { "none".to_owned() } else { items.join(", ") }
}
