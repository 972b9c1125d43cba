//! A mission's items in order, with its surveys opened up and its jumps followed.

use std::collections::BTreeMap;
use std::fmt;

use super::file::{Item, Mission};

/// An item, and where the file has it.
#[derive(Clone, Copy)]
pub(super) struct Entry<'a> {
    pub(super) item: &'a Item,
    index: usize,
    index_in_survey: Option<usize>,
}

impl fmt::Display for Entry<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "mission.items[{}]", self.index)?;
        if let Some(index) = self.index_in_survey {
            write!(f, ".TransectStyleComplexItem.Items[{index}]")?;
        }
        self.item.command.map_or(Ok(()), |command| write!(f, " (command {command})"))
    }
}

/// The items in the order in which they are carried out.
pub(super) struct Sequence<'a> {
    entries: Vec<Entry<'a>>,
    by_id: BTreeMap<u32, usize>,
    /// How often each entry has jumped.
    jumps: Vec<u32>,
    next: usize,
}

impl<'a> Sequence<'a> {
    pub(super) fn of(mission: &'a Mission) -> Self {
        let mut entries = Vec::new();
        for (index, item) in mission.items.iter().enumerate() {
            match item.transects.as_ref().filter(|transects| !transects.items.is_empty()) {
                Some(transects) => {
                    entries.extend(transects.items.iter().enumerate().map(|(inner, item)| Entry {
                        item,
                        index,
                        index_in_survey: Some(inner),
                    }))
                }
                None => entries.push(Entry { item, index, index_in_survey: None }),
            }
        }
        let mut by_id = BTreeMap::new();
        for (at, entry) in entries.iter().enumerate().rev() {
            by_id.extend(entry.item.do_jump_id.map(|id| (id, at)));
        }
        Self { jumps: vec![0; entries.len()], entries, by_id, next: 0 }
    }

    pub(super) fn next(&mut self) -> Option<Entry<'a>> {
        let entry = *self.entries.get(self.next)?;
        self.next += 1;
        Some(entry)
    }

    /// From the entry that was given last.
    pub(super) fn jump(&mut self, to_id: u32, times: Option<u32>) -> Result<(), String> {
        let to = self.by_id.get(&to_id);
        let to =
            *to.ok_or_else(|| format!("it jumps to {to_id}, but no item has that doJumpId"))?;
        let jumps = &mut self.jumps[self.next - 1];
        if times.is_none_or(|times| *jumps < times) {
            *jumps += 1;
            self.next = to;
        }
        Ok(())
    }

    pub(super) fn end(&mut self) {
        self.next = self.entries.len();
    }
}
