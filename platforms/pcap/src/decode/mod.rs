//! Describes each frame of a capture in one line, of text or of JSON.

#[macro_use]
mod text;

#[cfg(feature = "aodv")]
mod aodv;
mod control;
mod dir;
#[cfg(feature = "dos")]
mod dos;
mod dsr;
#[cfg(any(feature = "aodv", feature = "dos"))]
mod forecast;
mod mesh;
mod notice;
mod ordinary;
mod route_error;
mod sequenced;
mod style;
mod summary;
mod wireless;

use hopwise_stack::Key;

use crate::{Fault, Frame, Layers, Mesh};
pub use style::Style;
use summary::Summary;

/// Writes the lines of `hopwise decode`. It keeps nothing from one frame for the next but buffers.
pub struct Decoder {
    style: Style,
    keys: Vec<Key>,
    summary: Summary,
    /// For a frame once it is opened, or a message once it is rewritten.
    scratch: Vec<u8>,
}

impl Decoder {
    /// A decoder that opens the frames that were sealed with any of `keys`.
    pub fn new(style: Style, keys: Vec<Key>) -> Self {
        Self { style, keys, summary: Summary::default(), scratch: Vec::new() }
    }

    /// Appends a frame's line, with its newline. Returns what was wrong below the mesh's layer.
    pub fn write_line(&mut self, frame: &Frame<'_>, out: &mut Vec<u8>) -> Option<Fault> {
        let layers = Layers::of(frame);
        self.summary.start(self.style == Style::Json, frame.bytes.len() < frame.length as usize);
        self.describe(&layers);
        if let Some(second) = layers.next_subframe() {
            self.summary.settle();
            for packet in second.packets() {
                self.summary.say(" | ");
                self.describe(&packet);
            }
        }
        wireless::remarks(&mut self.summary, &layers);
        self.style.write(frame, &layers, &self.summary, out);
        layers.fault
    }

    fn describe(&mut self, layers: &Layers<'_>) {
        let Self { summary, keys, scratch, .. } = self;
        if let Some(vlan) = layers.vlan {
            summary.field("vlan ", "vlan", vlan).say(": ");
        }
        if let Some(ip) = &layers.ip {
            summary.note_ends(ip);
        }
        match (layers.mesh, &layers.ip, layers.fault) {
            (Some(Mesh::Frame(bytes)), ..) => mesh::frame(summary, bytes, keys, scratch),
            (Some(Mesh::Rfc3561(message)), Some(ip), _) => {
                control::rfc3561(summary, ip, message, scratch);
            }
            (.., Some(fault @ Fault::LinkType(_))) => {
                summary.say(text::Shown(fault));
            }
            (.., Some(fault)) => summary.fault(fault, fault.is_truncation()),
            _ => ordinary::frame(summary, layers),
        }
    }
}

/// What `hopwise decode` says of a mesh frame, or of the IP or ARP packet that takes its place on
/// a plain-IP link.
pub fn describe_payload(payload: &[u8], keys: &[Key]) -> String {
    let mut decoder = Decoder::new(Style::Text, keys.to_vec());
    decoder.describe(&Layers::of_payload(payload));
    String::from_utf8_lossy(decoder.summary.text()).into_owned()
}
