//! What a set-up chose and the kernel does not tell, kept at the end of the interface's alias.
//!
//! It thus lasts as long as the interface does, and `ip link` shows it.

use super::{Channel, Mode, Rate};

const START: &str = "hopwise:";
const MAX_ALIAS_BYTES: usize = 255;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Note {
    pub(super) mode: Mode,
    pub(super) channel: Channel,
    /// `None` if the driver insists on choosing.
    pub(super) rate: Option<Rate>,
    /// Whether it is a monitor that acknowledges.
    pub(super) is_active: bool,
}

impl Note {
    pub(super) fn read(alias: &str) -> Option<Self> {
        Self::find(alias).map(|(_, note, _)| note)
    }

    /// The note, between the owner's words. Those may look like its start.
    fn find(alias: &str) -> Option<(&str, Self, &str)> {
        alias.rmatch_indices(START).find_map(|(at, _)| {
            let mut rest = &alias[at + START.len()..];
            let note = Self {
                mode: take_word(&mut rest, " mode=", |mode| mode.parse().ok())?,
                channel: take_word(&mut rest, " channel=", |channel| channel.parse().ok())?,
                rate: take_word(&mut rest, " rate=", |rate| rate.parse().ok()),
                is_active: take_word(&mut rest, " active", |more| more.is_empty().then_some(()))
                    .is_some(),
            };
            Some((&alias[..at], note, rest))
        })
    }

    /// The alias with this note in place of any other.
    pub(super) fn added_to(self, alias: &str) -> String {
        let rate = self.rate.map(|rate| format!(" rate={rate}")).unwrap_or_default();
        let active = if self.is_active { " active" } else { "" };
        let note = format!("{START} mode={} channel={}{rate}{active}", self.mode, self.channel);
        let own = Self::removed_from(alias);
        let own = &own[..own.floor_char_boundary(MAX_ALIAS_BYTES - note.len() - 1)];
        format!("{own} {note}").trim_start().to_owned()
    }

    pub(super) fn removed_from(alias: &str) -> String {
        let Some((before, _, after)) = Self::find(alias) else { return alias.to_owned() };
        format!("{}{after}", before.trim_end()).trim_start().to_owned()
    }
}

/// Takes `key` and the rest of its word off the front of `text`, if `read` accepts that rest.
fn take_word<T>(text: &mut &str, key: &str, read: impl Fn(&str) -> Option<T>) -> Option<T> {
    let rest = text.strip_prefix(key)?;
    let (word, rest) = rest.split_at(rest.find(' ').unwrap_or(rest.len()));
    read(word).inspect(|_| *text = rest)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn note() -> Note {
        Note::read("hopwise: mode=monitor channel=6 rate=5.5 active").unwrap()
    }

    #[test]
    fn a_note_replaces_the_last_and_keeps_the_owners_words() {
        let second = Note { mode: Mode::Ibss, rate: None, is_active: false, ..note() };
        let alias = second.added_to(&note().added_to("roof, north"));
        assert_eq!(alias, "roof, north hopwise: mode=ibss channel=6");
        assert_eq!(Note::read(&alias), Some(second));
    }

    #[test]
    fn words_that_were_added_behind_a_note_are_the_owners() {
        let alias = "roof hopwise: mode=ibss channel=6 actively cooled hopwise: mine";
        assert_eq!(Note::read(alias).map(|note| note.is_active), Some(false));
        assert_eq!(Note::removed_from(alias), "roof actively cooled hopwise: mine");
    }

    #[test]
    fn a_note_fits_behind_the_longest_alias() {
        let alias = note().added_to(&"é".repeat(127));
        assert!(alias.len() <= MAX_ALIAS_BYTES);
        assert_eq!(Note::read(&alias), Some(note()));
    }

    #[test]
    fn other_words_are_no_note() {
        for alias in ["", "uplink", "hopwise: my node", "hopwise: mode=ibss channel=0"] {
            assert_eq!(Note::read(alias), None);
            assert_eq!(Note::removed_from(alias), alias);
        }
    }
}
