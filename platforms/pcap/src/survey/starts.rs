//! The start records in a node's own capture, which say what its frames may not.

use hopwise_stack::Switch;
use hopwise_stack::tape::Origin;

use super::directory::Directory;
use super::transmission::Who;
use crate::record::{Header, Kind, RECORD_ETHERTYPE, VERSION};
use crate::{Frame, LinkType};

/// Each holds a node's whole settings.
const MAX_STARTS: usize = 64;
const ETHERTYPE_AT: usize = 12;

#[derive(Default)]
pub(super) struct Starts {
    pub(super) origins: Vec<Origin>,
    /// The node that wrote the file, which begins with its start.
    pub(super) recorder: Option<Origin>,
}

impl Starts {
    pub(super) fn note(&mut self, frame: &Frame<'_>, directory: &mut Directory) {
        let Some(Header { node: mut origin, state, .. }) = header(frame) else { return };
        let Some(name) = origin.config.addresses.first().map(|own| own.addr()) else { return };
        if is_plain(&origin) {
            for (_, link) in &origin.links {
                directory.plain.note_recorded(name, link.address);
            }
            // A node with a state is past the silence that RFC 3561 asks of a new one.
            if state.is_some() && !origin.config.switches.contains(&Switch::NoStartWait) {
                origin.config.switches.push(Switch::NoStartWait);
            }
        }
        if frame.number == 1 {
            self.recorder = Some(origin.clone());
        }
        let is_known = |it: &Origin| (it.boot, &it.links) == (origin.boot, &origin.links);
        if self.origins.len() < MAX_STARTS && !self.origins.iter().any(is_known) {
            self.origins.push(origin);
        }
    }
}

/// Whether that is the node which a start record describes.
pub(super) fn describes(origin: &Origin, who: Who) -> bool {
    match who {
        Who::Boot(boot) => boot == origin.boot,
        Who::Station(station) => {
            is_plain(origin) && origin.links.iter().any(|(_, link)| link.address == station)
        }
    }
}

fn is_plain(origin: &Origin) -> bool {
    origin.config.switches.contains(&Switch::PlainIp)
}

fn header(frame: &Frame<'_>) -> Option<Header> {
    let bytes =
        frame.bytes.get(ETHERTYPE_AT..).filter(|_| frame.link_type == LinkType::ETHERNET)?;
    let record = bytes.strip_prefix(&RECORD_ETHERTYPE.to_be_bytes())?;
    serde_json::from_slice(record.strip_prefix(&[VERSION, Kind::Start as u8])?).ok()
}
