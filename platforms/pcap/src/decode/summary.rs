//! What is said of one frame. Its sentence and its JSON members are written together, so that they
//! cannot disagree.

use std::fmt::Display;
use std::net::IpAddr;

use hopwise_stack::MessageKind;

use super::text::{List, Shown, Text};
use crate::Ip;

/// What a frame is, in a word.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Kind {
    Data,
    Trace,
    Ack,
    Message(MessageKind),
    Handshake,
    Sealed,
    Record,
    Malformed,
    #[default]
    Other,
}

impl Kind {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Data => "data",
            Self::Trace => "trace",
            Self::Ack => "ack",
            Self::Message(kind) => kind.name(),
            Self::Handshake => "handshake",
            Self::Sealed => "sealed",
            Self::Record => "record",
            Self::Malformed => "malformed",
            Self::Other => "other",
        }
    }
}

#[derive(Default)]
pub(super) struct Summary {
    kind: Kind,
    /// The outermost IP source and destination.
    ends: Option<(IpAddr, IpAddr)>,
    text: Vec<u8>,
    /// Each starts with its comma.
    members: Vec<u8>,
    wants_members: bool,
    is_snapped: bool,
    is_settled: bool,
}

impl Summary {
    /// Begins on another frame, which a snap length may have cut.
    pub(super) fn start(&mut self, wants_members: bool, is_snapped: bool) {
        self.text.clear();
        self.members.clear();
        (self.kind, self.ends, self.is_settled) = (Kind::Other, None, false);
        (self.wants_members, self.is_snapped) = (wants_members, is_snapped);
    }

    /// From here on only the sentence grows.
    pub(super) fn settle(&mut self) {
        (self.is_settled, self.wants_members) = (true, false);
    }

    pub(super) fn kind(&self) -> Kind {
        self.kind
    }

    pub(super) fn ends(&self) -> Option<(IpAddr, IpAddr)> {
        self.ends
    }

    pub(super) fn text(&self) -> &[u8] {
        &self.text
    }

    pub(super) fn members(&self) -> &[u8] {
        &self.members
    }

    pub(super) fn is_snapped(&self) -> bool {
        self.is_snapped
    }

    /// The first kind stands, unless the frame turns out to be malformed.
    pub(super) fn classify(&mut self, kind: Kind) -> &mut Self {
        if !self.is_settled && (self.kind == Kind::Other || kind == Kind::Malformed) {
            self.kind = kind;
        }
        self
    }

    pub(super) fn note_ends(&mut self, ip: &Ip<'_>) {
        if !self.is_settled {
            self.ends.get_or_insert((ip.source, ip.destination));
        }
    }

    /// Says why there is no more to read. What only the capture has cut is not malformed.
    pub(super) fn fault(&mut self, reason: impl Display, is_truncation: bool) {
        if is_truncation && self.is_snapped {
            self.say("cut by the snap length");
        } else {
            self.classify(Kind::Malformed).say("malformed: ").say(Shown(reason));
        }
    }

    /// Adds to the sentence alone.
    #[inline]
    pub(super) fn say(&mut self, words: impl Text) -> &mut Self {
        words.put(&mut self.text);
        self
    }

    /// Adds to the JSON alone.
    #[inline]
    pub(super) fn member(&mut self, name: &str, value: impl Text) -> &mut Self {
        if self.wants_members {
            self.start_member(name);
            value.put_json(&mut self.members);
        }
        self
    }

    /// Adds a value to both: to the sentence after `lead`, and to the JSON as `name`.
    #[inline]
    pub(super) fn field(&mut self, lead: &str, name: &str, value: impl Text) -> &mut Self {
        put!(&mut self.text, lead, value);
        self.member(name, value)
    }

    /// Like [`Self::field`], for a value that may be absent from both.
    pub(super) fn optional(
        &mut self,
        lead: &str,
        name: &str,
        value: Option<impl Text>,
    ) -> &mut Self {
        match value {
            Some(value) => self.field(lead, name, value),
            None => self,
        }
    }

    /// Like [`Self::field`], for several values. With none, the sentence lacks `lead` too.
    pub(super) fn list(
        &mut self,
        lead: &str,
        name: &str,
        items: impl ExactSizeIterator<Item: Text> + Clone,
    ) -> &mut Self {
        self.field(if items.len() == 0 { "" } else { lead }, name, List(items))
    }

    /// Adds `words` and a true member, if a flag is set.
    pub(super) fn flag(&mut self, words: &str, name: &str, is_set: bool) -> &mut Self {
        if is_set { self.say(words).member(name, true) } else { self }
    }

    /// Adds an array with an object for each item, which `describe` fills.
    pub(super) fn objects<T>(
        &mut self,
        name: &str,
        items: impl IntoIterator<Item = T>,
        mut describe: impl FnMut(&mut Self, T),
    ) {
        if !self.wants_members {
            return items.into_iter().for_each(|item| describe(self, item));
        }
        self.start_member(name);
        self.members.push(b'[');
        for (index, item) in items.into_iter().enumerate() {
            put!(&mut self.members, if index == 0 { "{" } else { ",{" });
            describe(self, item);
            self.members.push(b'}');
        }
        self.members.push(b']');
    }

    #[inline]
    fn start_member(&mut self, name: &str) {
        if self.members.last() != Some(&b'{') {
            self.members.push(b',');
        }
        put!(&mut self.members, "\"", name, "\":");
    }
}
