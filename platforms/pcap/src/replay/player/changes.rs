//! The rare calls, each of which is a line of the timeline if it changes anything.

use hopwise_stack::Key;
use hopwise_stack::tape::{Change, KeyPrint};

use super::Player;
use crate::replay::script::fault;
use crate::replay::{Line, ReplayError};

impl Player<'_> {
    pub(super) fn change(&mut self, change: &Change) -> Result<(), ReplayError> {
        let (now, frame) = (self.now, self.timeline.frame);
        let refused = |cause| fault(frame, format!("the stack refuses a change: {cause}"));
        let line = match *change {
            Change::LinkUp { link, config } => {
                let is_news = !self.node.origin().links.contains(&(link, config));
                self.node.handle_link_up(now, link, config).map_err(refused)?;
                let (name, mtu) = (self.timeline.link_name(link), config.mtu);
                let line = Line::new("link_up", format!("link {name} is up, with an MTU of {mtu}"));
                is_news.then_some(Line { link: Some(name), ..line })
            }
            Change::LinkDown { link } => {
                let is_news = self.node.origin().links.iter().any(|&(id, _)| id == link);
                self.node.handle_link_down(now, link);
                let name = self.timeline.link_name(link);
                let line = Line::new("link_down", format!("link {name} is down"));
                is_news.then_some(Line { link: Some(name), ..line })
            }
            Change::Announce { ref prefixes } => {
                let before = self.node.announced().to_vec();
                self.node.set_announced(now, prefixes).map_err(refused)?;
                let list = Vec::from_iter(prefixes.iter().map(ToString::to_string)).join(" ");
                let text = format!("announces {}", if list.is_empty() { "nothing" } else { &list });
                (before != self.node.announced()).then(|| Line::new("announce", text))
            }
            Change::Keys { ref prints } => {
                self.node.set_keys(&pick_keys(prints, &self.options.keys)?).map_err(refused)?;
                let list = Vec::from_iter(prints.iter().map(ToString::to_string)).join(" ");
                Some(Line::new("keys", format!("has the keys {list}")))
            }
            Change::Trace { target } => {
                let _ = self.node.start_trace(now, target);
                let line = Line::new("trace", format!("sends a trace to {target}"));
                Some(Line { destination: Some(target), ..line })
            }
            Change::Position { ref course, good_for } => {
                self.node.handle_position(now, course.clone(), good_for);
                None
            }
            Change::PositionLost {} => {
                self.node.handle_position_lost(now);
                None
            }
            Change::Shutdown {} => {
                self.node.handle_shutdown(now);
                Some(Line::new("shutdown", "says goodbye, and stops"))
            }
        };
        line.filter(|_| self.follower.is_none()).map_or(Ok(()), |line| self.timeline.offer(line))
    }
}

/// Those of `keys` that a node had. It cannot do without the first, which seals.
pub(in crate::replay) fn pick_keys(
    prints: &[KeyPrint],
    keys: &[Key],
) -> Result<Vec<Key>, ReplayError> {
    let find = |&print: &KeyPrint| keys.iter().find(|key| key.print() == print).cloned();
    match prints.first() {
        Some(first) if find(first).is_none() => Err(ReplayError::LacksKey(*first)),
        _ => Ok(prints.iter().filter_map(find).collect()),
    }
}
