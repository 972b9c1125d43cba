//! Plays cues to the stack, and does for it what a platform would.

use std::collections::BTreeMap;
use std::net::IpAddr;
use std::time::Duration;

use hopwise_stack::tape::{Call, Change};
use hopwise_stack::{FrameId, Instant, LinkAddress, LinkId, MAX_PACKET_BYTES, TransmitStatus};

use super::agreement::Agreement;
use super::cues::{Act, Cue, Cues};
use super::echoes::{self, Echoes};
use super::offer::Offer;
use super::outcomes::Outcomes;
use super::subject::{LINK, Subject};
use super::{instant, outside, stand_ins};
use crate::Ip;
use crate::replay::explain::Follower;
use crate::replay::player::{Player, Stage};
use crate::replay::{Ending, Line, Options, Print, ReplayError};

const BATCH_FRAMES: usize = 64;
/// A stack that is left alone falls silent long before. Any timers beyond these run late.
const MAX_TURNS_BETWEEN_CUES: usize = 10_000;
const SHORTEST_SLEEP: Duration = Duration::from_micros(100);

#[derive(Clone, Copy, Default)]
pub(super) struct Counts {
    pub(super) outcomes_shown: u64,
    pub(super) outcomes_assumed: u64,
    pub(super) stand_in_packets: u64,
    pub(super) behind_a_cut: u64,
    pub(super) echoes: echoes::Counts,
}

pub(super) struct Run<'a> {
    player: Player<'a>,
    subject: &'a Subject,
    options: &'a Options,
    now: Instant,
    frame: u64,
    is_stopped: bool,
    outcomes: Outcomes,
    agreement: Agreement,
    echoes: Echoes,
    offers_made: u32,
    /// By time, and then in the order of their frames.
    statuses: BTreeMap<(Instant, u64), (LinkId, FrameId, TransmitStatus)>,
    frames_sent: u64,
    counts: Counts,
}

impl<'a> Run<'a> {
    pub(super) fn start(
        subject: &'a Subject,
        options: &'a Options,
        print: Print<'a>,
    ) -> Result<Self, ReplayError> {
        let (now, frame, is_stopped, outcomes, statuses, frames_sent, counts) = Default::default();
        let follower = options.explain.map(|frame| Follower::new(frame, false));
        let player = Player::new(stage(subject, 0, now, frame)?, options, follower, print);
        Ok(Self {
            player,
            subject,
            options,
            now,
            frame,
            is_stopped,
            outcomes,
            agreement: Agreement::default(),
            echoes: Echoes::default(),
            offers_made: 0,
            statuses,
            frames_sent,
            counts,
        })
    }

    pub(super) fn assume(
        &mut self,
        texts: impl IntoIterator<Item = String>,
    ) -> Result<(), ReplayError> {
        texts.into_iter().try_for_each(|text| self.player.timeline.say(assumption(&text)))
    }

    pub(super) fn counts(&self) -> Counts {
        let Outcomes { shown, assumed, .. } = self.outcomes;
        Counts {
            outcomes_shown: shown,
            outcomes_assumed: assumed,
            echoes: self.echoes.counts,
            ..self.counts
        }
    }

    pub(super) fn finish(self, trouble: Option<ReplayError>) -> Result<Ending, ReplayError> {
        self.player.finish(trouble)
    }

    /// Plays the cues that are ready when the capture has been read to `now`. Says whether the
    /// replay is to go on.
    pub(super) fn play(
        &mut self,
        cues: &mut Cues,
        now: Duration,
        is_all_read: bool,
    ) -> Result<bool, ReplayError> {
        while let Some(cue) = cues.next(now, is_all_read, &mut self.outcomes) {
            self.sleep_until(instant(cue.time.min(self.options.until.unwrap_or(cue.time))))?;
            if self.player.is_after_the_end(cue.time) {
                return self.turn().map(|()| false);
            }
            self.frame = self.frame.max(cue.frame);
            self.perform(cue)?;
        }
        if is_all_read {
            self.turn()?;
        }
        Ok(true)
    }

    fn perform(&mut self, Cue { act, bytes, .. }: Cue) -> Result<(), ReplayError> {
        match act {
            Act::Restart(run) => return self.restart(run),
            Act::Wait => return Ok(()),
            _ if self.is_stopped => return Ok(()),
            Act::Hear { from, .. }
                if self.subject.earshot.is_some() && self.outcomes.is_failing(self.now, from) =>
            {
                self.counts.behind_a_cut += 1;
            }
            Act::Forward { destination, hop } => return self.compare(destination, hop),
            Act::Hear { from, to } => {
                let adopted = (to == self.subject.stations[0]).then(|| self.echoes.adopt(&bytes));
                self.call(
                    &Call::Frame { link: LINK, from, to },
                    &adopted.flatten().unwrap_or(bytes),
                )?;
            }
            Act::HearOutside { from, to } => {
                self.call(&Call::Frame { link: outside::LINK, from, to }, &bytes)?;
            }
            Act::Offer(offer) => self.offer(&offer)?,
            Act::Originate => self.call(&Call::HostPacket, &bytes)?,
            Act::Position(change) => self.call(&Call::Change(change), &[])?,
            Act::Seek(destination) => self.seek(destination)?,
            Act::Stop => {
                self.is_stopped = true;
                self.call(&Call::Change(Change::Shutdown {}.into()), &[])?;
            }
        }
        self.turn()
    }

    fn restart(&mut self, run: usize) -> Result<(), ReplayError> {
        self.player.replace(stage(self.subject, run, self.now, self.frame)?);
        self.statuses.clear();
        self.echoes.restart();
        self.is_stopped = false;
        let (name, boot) = (self.subject.member.label(), self.subject.boot_id(run));
        self.player
            .timeline
            .say(Line::new("start", format!("{name} has restarted, with boot id {boot}")))
    }

    fn offer(&mut self, offer: &Offer) -> Result<(), ReplayError> {
        if offer.is_needless(&self.player.node, self.now) {
            return Ok(());
        }
        let hear = Call::Frame { link: offer.link, from: offer.from, to: LinkAddress::Broadcast };
        self.offers_made = self.offers_made.wrapping_add(1);
        if let Some(prompt) = offer.prompt(self.subject.config.protocol, self.offers_made) {
            self.call(&hear, &prompt)?;
            self.turn()?;
        }
        let token = self.echoes.latest_token();
        let Some(reply) = offer.reply(&self.player.node, self.offers_made, token) else {
            return Ok(());
        };
        if offer.link == LINK {
            self.admit_to(offer)?;
        }
        self.call(&hear, &reply)
    }

    fn admit_to(&mut self, offer: &Offer) -> Result<(), ReplayError> {
        let Offer { from, name, destination, .. } = *offer;
        let is_stand_in = self.subject.names.get(&from) == Some(&(name, true));
        let remark =
            if is_stand_in { format!(", as {from} is called here,") } else { String::new() };
        let text = format!(
            "{name}{remark} had offered a route to {destination}, which the node is about to use"
        );
        self.offer_line(Line {
            destination: Some(destination),
            neighbour: Some(name),
            ..assumption(&text)
        })
    }

    fn compare(&mut self, destination: IpAddr, hop: LinkAddress) -> Result<(), ReplayError> {
        if !self.agreement.has_ended(&self.player.node, self.now, destination, hop) {
            return Ok(());
        }
        let neighbour = self.subject.names.get(&hop).map(|&(name, _)| name);
        let name = neighbour.map_or_else(|| hop.to_string(), |name| name.to_string());
        let text = format!(
            "unlike the stack, the real node sends traffic for {destination} through {name}"
        );
        let (destination, link_address) = (Some(destination), Some(hop.to_string()));
        self.offer_line(Line {
            destination,
            neighbour,
            link_address,
            ..Line::new("disagreement", text)
        })
    }

    /// Tells of something that no call to the stack brought about.
    fn offer_line(&mut self, line: Line) -> Result<(), ReplayError> {
        let time = self.player.elapsed_at(self.now);
        (self.player.timeline.time, self.player.timeline.frame) = (time, self.frame);
        if self.options.explain.is_some() { Ok(()) } else { self.player.timeline.offer(line) }
    }

    /// A packet shows only once it has a route, so the search would otherwise be missing.
    fn seek(&mut self, destination: IpAddr) -> Result<(), ReplayError> {
        let is_waiting = self.player.node.whereabouts().any(|packet| {
            packet.exit.or_else(|| Some(Ip::parse(packet.ip).ok()?.destination))
                == Some(destination)
        });
        let Some(packet) = stand_ins::packet(self.subject, destination).filter(|_| !is_waiting)
        else {
            return Ok(());
        };
        self.counts.stand_in_packets += 1;
        self.call(&Call::HostPacket, &packet)
    }

    /// Gives the stack each turn that it asks for up to `time`.
    fn sleep_until(&mut self, time: Instant) -> Result<(), ReplayError> {
        for _ in 0..MAX_TURNS_BETWEEN_CUES {
            let next_status = self.statuses.first_key_value().map(|(&(at, _), _)| at);
            let wake = [self.player.node.poll_at(), next_status].into_iter().flatten().min();
            let wake = wake.map(|at| at.max(self.now + SHORTEST_SLEEP));
            let Some(wake) = wake.filter(|&at| at <= time && !self.is_stopped) else { break };
            self.now = wake;
            self.turn()?;
        }
        self.now = self.now.max(time);
        Ok(())
    }

    fn turn(&mut self) -> Result<(), ReplayError> {
        if self.is_stopped {
            return Ok(());
        }
        if self.player.node.poll_at().is_some_and(|at| at <= self.now) {
            self.call(&Call::Timeout, &[])?;
        }
        self.report()?;
        loop {
            self.call(&Call::PollTransmit { room: BATCH_FRAMES, sent: 0 }, &[])?;
            for frame in self.player.batch().iter() {
                self.echoes.note_sent(frame.payload);
                let Some(id) = frame.id else { continue };
                let (at, status) = match frame.to {
                    LinkAddress::Broadcast => (self.now, TransmitStatus::Unknown),
                    _ if frame.link == outside::LINK => {
                        (self.now, TransmitStatus::Acknowledged { retries: 0 })
                    }
                    to => self.outcomes.take(self.now, to),
                };
                self.frames_sent += 1;
                self.statuses.insert((at, self.frames_sent), (frame.link, id, status));
            }
            let is_full = self.player.batch().is_full();
            if !(self.report()? || is_full) {
                break;
            }
        }
        while self.player.node.packets_held() > 0 {
            self.call(&Call::PollHost { room: MAX_PACKET_BYTES }, &[])?;
            if self.player.delivered().is_empty() {
                break;
            }
        }
        Ok(())
    }

    /// Hands over the statuses that are due, and says whether there were any.
    fn report(&mut self) -> Result<bool, ReplayError> {
        let waiting = self.statuses.len();
        while let Some(due) = self.statuses.first_entry().filter(|it| it.key().0 <= self.now) {
            let (link, frame, status) = due.remove();
            self.call(&Call::Status { link, frame, status }, &[])?;
        }
        Ok(self.statuses.len() < waiting)
    }

    fn call(&mut self, call: &Call, bytes: &[u8]) -> Result<(), ReplayError> {
        self.player.call(self.frame, self.now, call, bytes)
    }
}

fn stage(subject: &Subject, run: usize, now: Instant, frame: u64) -> Result<Stage, ReplayError> {
    let (node, elapsed) = (subject.build(run, now)?, now.since(Instant::default()));
    let mut link_names = BTreeMap::from([(LINK, "capture".to_owned())]);
    link_names.extend(subject.outside.exists().then(|| (outside::LINK, "outside".to_owned())));
    Ok(Stage { node, now, elapsed, frame, link_names })
}

fn assumption(text: &str) -> Line {
    Line::new("assumption", format!("assumed: {text}"))
}
