//! Repeats the calls of a node's own capture, and compares what the node now gives.

use std::ops::ControlFlow::{self, Break, Continue};

use hopwise_stack::tape::{Call, Change, KeyPrint, Mark, Place};
use hopwise_stack::wire::Sealed;
use hopwise_stack::{Key, LinkAddress, LinkId, MAX_PACKET_BYTES, Node};

use super::explain::{Follower, Sighting};
use super::player::{Player, Stage, pick_keys};
use super::script::{Cue, Opening, Script, fault};
use super::timeline::printable;
use super::{Ending, Line, Options, Print, ReplayError, Source, Verdict};
use crate::describe_payload;
use crate::record::calls::Entry;
use crate::record::{Header, History};

pub(super) enum Outcome {
    Replayed(Box<Ending>),
    /// Nothing has been printed. The excuse is for a file that began as a node's own.
    NotOwn {
        excuse: Option<String>,
    },
}

/// A frame's link, receiver and payload.
type Sent<'a> = (LinkId, LinkAddress, &'a [u8]);

pub(super) fn replay(
    source: Source,
    options: &Options,
    print: Print,
) -> Result<Outcome, ReplayError> {
    let mut followed = options.explain;
    loop {
        let mut script = Script::new(source()?);
        let Some(opening) = script.opening()? else { return Ok(Outcome::NotOwn { excuse: None }) };
        let stage = match stage(&opening, &options.keys)? {
            Ok(stage) => stage,
            Err(excuse) => return Ok(Outcome::NotOwn { excuse: Some(excuse) }),
        };
        let follower = followed.map(|frame| Follower::new(frame, true));
        let mut run = Run::new(Player::new(stage, options, follower, print), options, followed);
        run.introduce(&opening.header, true)?;
        drop(opening);
        match run.play(&mut script) {
            // The packet that leaves in that frame has to be followed from its arrival.
            Ok(Some(Mark(arrival))) => followed = Some(arrival),
            outcome => {
                let ending = run.player.finish(outcome.err())?;
                let verdict = Some(run.verdict);
                return Ok(Outcome::Replayed(Ending { verdict, ..ending }.into()));
            }
        }
    }
}

/// The node that a start describes, or why this version cannot be that node.
fn stage(opening: &Opening, keys: &[Key]) -> Result<Result<Stage, String>, ReplayError> {
    let Opening { frame, elapsed, ref header, ref state } = *opening;
    let (now, keys) = (header.time_us, pick_keys(&header.node.keys, keys)?);
    let refused = |cause| fault(frame, format!("the node cannot be built again: {cause}"));
    let mut node = header.node.build(now, &keys).map_err(refused)?;
    if !state.is_empty() {
        let Ok(restored) = ciborium::from_reader::<Node, _>(&state[..]) else {
            let writer = printable(&header.hopwise);
            return Ok(Err(format!(
                "this build cannot restore the state that hopwise {writer} saved"
            )));
        };
        node = restored;
        if node.is_sealed() {
            node.set_keys(&keys).map_err(refused)?;
        }
    }
    Ok(Ok(Stage { node, now, elapsed, frame, link_names: header.link_names.clone() }))
}

struct Run<'a> {
    player: Player<'a>,
    keys: &'a [Key],
    verdict: Verdict,
    /// How many frames of the latest poll have been compared, and how many it had.
    compared: usize,
    recorded: usize,
    history: History,
    /// The node's keys that were not given.
    lacking: Vec<KeyPrint>,
    followed: Option<u64>,
    /// What the node held before the poll that may give the followed frame.
    candidates: Vec<Sighting>,
}

impl<'a> Run<'a> {
    fn new(player: Player<'a>, options: &'a Options, followed: Option<u64>) -> Self {
        let (verdict, compared, recorded, history, lacking, candidates) = Default::default();
        let keys = &options.keys;
        Self { player, keys, verdict, compared, recorded, history, lacking, followed, candidates }
    }

    /// Returns early, with its packet's mark, if the followed frame is one that the node gave.
    fn play(&mut self, script: &mut Script) -> Result<Option<Mark>, ReplayError> {
        while let Some(cue) = script.next()? {
            match cue {
                Cue::Start(opening) if self.player.is_after_the_end(opening.elapsed) => break,
                Cue::Start(opening) => self.restart(&opening)?,
                Cue::Call { frame, entry, bytes } => {
                    let is_answer = matches!(entry.call, Call::Sent { .. });
                    if !is_answer && self.player.is_after_the_end(self.player.elapsed_at(entry.now))
                    {
                        break;
                    }
                    if let Break(mark) = self.trace_back(frame, &entry, bytes)? {
                        return Ok(Some(mark));
                    }
                    self.repeat(frame, entry, bytes)?;
                }
            }
        }
        Ok(None)
    }

    fn restart(&mut self, opening: &Opening) -> Result<(), ReplayError> {
        let header = &opening.header;
        let is_same_run = header.node.boot == self.player.node.boot_id();
        let (before, History { starts, frames_lost }) = (self.history, header.history);
        if is_same_run && starts <= before.starts {
            let cause = "the run goes back here; join its files oldest first, and each once";
            return Err(fault(opening.frame, cause));
        }
        let gap = match frames_lost.saturating_sub(before.frames_lost) {
            0 if starts > before.starts.saturating_add(1) => {
                Some("a file of this run is missing".to_owned())
            }
            0 => None,
            lost => Some(format!("the node could not write {lost} frames")),
        };
        let gap = gap.filter(|_| is_same_run);
        match stage(opening, self.keys)? {
            // The copy would have lost the followed packet's mark.
            Ok(_) if is_same_run && gap.is_none() && self.followed.is_some() => {}
            Ok(stage) => self.player.replace(stage),
            Err(_) if is_same_run && gap.is_none() => {}
            Err(cause) => return Err(fault(opening.frame, cause)),
        }
        if let Some(gap) = gap {
            let text = format!("{gap}; the replay goes on from the node's saved state");
            self.player.timeline.say(Line::new("gap", text))?;
        }
        self.introduce(header, !is_same_run)
    }

    fn note_keys(&mut self, prints: &[KeyPrint]) {
        let is_lacking = |print: &KeyPrint| self.keys.iter().all(|key| key.print() != *print);
        self.lacking = prints.iter().copied().filter(is_lacking).collect();
    }

    /// A frame that only the real node could open would make all that follows differ.
    fn check_key(&self, payload: &[u8]) -> Result<(), ReplayError> {
        let Ok(frame) = Sealed::parse(payload) else { return Ok(()) };
        match self.lacking.iter().find(|print| print.key_id() == frame.seal.key_id) {
            Some(&print) if frame.open(self.keys, &mut Vec::new()).is_err() => {
                Err(ReplayError::LacksKey(print))
            }
            _ => Ok(()),
        }
    }

    fn introduce(&mut self, header: &Header, is_news: bool) -> Result<(), ReplayError> {
        self.history = header.history;
        self.note_keys(&header.node.keys);
        if !is_news || self.followed.is_some() {
            return Ok(());
        }
        let (node, writer) = (&header.node, printable(&header.hopwise));
        let (name, protocol, profile) =
            (node.config.addresses[0].addr(), node.config.protocol, node.config.profile);
        let verb = match header.state {
            Some(_) => format!("has run for {} s", header.time_us.as_micros() / 1_000_000),
            None => "starts".to_owned(),
        };
        let seal = if node.nonce.is_some() { "sealed" } else { "open" };
        let text = format!(
            "{name} {verb}: hopwise {writer}, {protocol}, {profile} profile, {seal}, boot id {}",
            node.boot
        );
        self.player.timeline.say(Line::new("start", text))
    }

    fn repeat(&mut self, frame: u64, entry: Entry, bytes: &[u8]) -> Result<(), ReplayError> {
        let Entry { now, call, name, .. } = entry;
        match &call {
            Call::Frame { .. } => self.check_key(bytes)?,
            Call::Change(change) => match (&**change, name) {
                (Change::LinkUp { link, .. }, Some(name)) => {
                    self.player.timeline.link_names.insert(*link, name);
                }
                (Change::Keys { prints }, _) => self.note_keys(prints),
                _ => {}
            },
            _ => {}
        }
        self.player.call(frame, now, &call, bytes)?;
        match call {
            Call::PollTransmit { sent, .. } => (self.compared, self.recorded) = (0, sent),
            Call::Sent { link, to } => self.compare(Some((link, to, bytes)))?,
            Call::PollHost { .. } if self.player.delivered() != bytes => {
                return self.differ(|_| "the host got a packet here, but not this one now".into());
            }
            _ => return Ok(()),
        }
        while (self.recorded..self.player.batch().iter().len()).contains(&self.compared) {
            self.compare(None)?;
        }
        // A node that has gone another way may have packets for the host that no poll will take.
        let is_waiting = |node: &Node| node.whereabouts().any(|it| it.place == Place::AwaitingHost);
        while self.verdict.differences > 0 && is_waiting(&self.player.node) {
            self.player.call(frame, now, &Call::PollHost { room: MAX_PACKET_BYTES }, &[])?;
        }
        Ok(())
    }

    fn compare(&mut self, recorded: Option<Sent>) -> Result<(), ReplayError> {
        let place = self.compared;
        self.compared += 1;
        if recorded.is_some() && recorded == self.sent(place) {
            self.verdict.frames_matched += 1;
            return Ok(());
        }
        self.differ(|run| {
            let [then, now] = [recorded, run.sent(place)].map(|frame| run.describe(frame));
            let detail = if then == now { ", with other bytes" } else { "" };
            format!("the node sent {then}; now it sends {now}{detail}")
        })
    }

    fn sent(&self, place: usize) -> Option<Sent<'_>> {
        self.player.batch().iter().nth(place).map(|frame| (frame.link, frame.to, frame.payload))
    }

    /// Never the bytes: a sealed frame that differs has used the recorded one's nonce again.
    fn describe(&self, frame: Option<Sent>) -> String {
        frame.map_or("nothing".to_owned(), |(link, to, payload)| {
            let to = self.player.timeline.name((link, to));
            format!("[{}] to {to}", describe_payload(payload, self.keys))
        })
    }

    fn differ(&mut self, text: impl FnOnce(&Self) -> String) -> Result<(), ReplayError> {
        self.verdict.differences += 1;
        if self.verdict.first_difference.is_some() {
            return Ok(());
        }
        self.verdict.first_difference = Some(self.player.timeline.frame);
        let line = Line::new("difference", format!("FIRST DIFFERENCE: {}", text(self)));
        self.player.timeline.say(line)
    }

    /// Finds which packet leaves in the followed frame.
    fn trace_back(
        &mut self,
        frame: u64,
        entry: &Entry,
        bytes: &[u8],
    ) -> Result<ControlFlow<Mark>, ReplayError> {
        let Some(ahead) = self.followed.and_then(|followed| followed.checked_sub(frame)) else {
            return Ok(Continue(()));
        };
        let mut held = self.player.node.whereabouts();
        let mark = match entry.call {
            // Another record of calls may lie among its frames.
            Call::PollTransmit { sent, .. } if ahead <= sent as u64 + 1 => {
                self.candidates = held.map(Sighting::of).collect();
                return Ok(Continue(()));
            }
            _ if ahead > 0 || bytes.is_empty() => return Ok(Continue(())),
            Call::Sent { .. } => {
                self.candidates.iter().find(|it| it.is_in(bytes, self.keys)).map(|it| it.mark)
            }
            Call::PollHost { .. } => held.find(|it| it.ip == bytes).map(|it| it.mark),
            _ => return Ok(Continue(())),
        };
        match mark {
            Some(Mark(0)) => {
                Err(fault(frame, "its packet is the node's own, or came before the last start"))
            }
            Some(mark) => Ok(Break(mark)),
            None => Err(fault(frame, "it carries no packet; explain a frame that does")),
        }
    }
}
