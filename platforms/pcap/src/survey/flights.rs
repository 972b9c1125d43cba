//! Follows each unicast frame through its retries, to learn what became of it.

use std::collections::{BTreeMap, VecDeque};
use std::time::Duration;

use hopwise_stack::wire::{Ack, Body, Frame, Sequence};
use hopwise_stack::{LinkAddress, MessageKind, TransmitStatus};

use super::transmission::{Content, Transmission, Who};
use super::{Heard, MAX_LINKS, MAX_RUNS, entry};

/// How long after a frame the capture is watched for its fate.
pub(crate) const HORIZON: Duration = Duration::from_secs(1);
const MAX_FLIGHTS: usize = 1 << 15;
/// No sender has more than this waiting for one neighbour's acknowledgement.
const MAX_WINDOW: usize = 256;
/// A capture may stamp a frame at its start, and a full one lasts 12 ms at 1 Mbit/s.
const RADIO_ACK_SPAN: Duration = Duration::from_millis(20);
/// 802.11 gives up after four attempts at a long frame, and seven at a short one.
const LONG_RETRY_LIMIT: u8 = 3;
const SHORT_RETRY_LIMIT: u8 = 6;

pub(crate) type Link = (LinkAddress, LinkAddress);

/// One frame, with all attempts at it.
#[derive(Clone, Copy)]
pub(crate) struct Flight {
    pub(crate) link: Link,
    pub(crate) sent: Duration,
    /// When its sender gave it up, or else last tried.
    pub(crate) ended: Duration,
    pub(crate) retries: u8,
    /// Whether a retry would have shown as one.
    pub(crate) is_numbered: bool,
    /// Whether it arrived. `None` if the capture does not show.
    pub(crate) fate: Option<bool>,
    /// Its sequence number and fragment offset.
    number: Option<(Sequence, u16)>,
    wants_ack: bool,
    /// Whether the sender's stack has had cause to think it lost.
    is_doubted: bool,
    radio_fate: Option<bool>,
}

#[derive(Default)]
struct Stream {
    /// The runs whose numbering this is.
    ends: Option<(Who, Who)>,
    /// The ids of its latest flights.
    recent: VecDeque<u64>,
    /// None before this one waits for an acknowledgement.
    open_from: u64,
    shows_acks: bool,
}

#[derive(Default)]
pub(crate) struct Flights {
    window: Window,
    streams: BTreeMap<Link, Stream>,
    /// The flight that each radio made its latest attempt at.
    on_air: BTreeMap<LinkAddress, u64>,
    shows_radio_acks: bool,
}

/// Flights in the order of their first attempts, which their ids count.
#[derive(Default)]
struct Window {
    flights: VecDeque<Flight>,
    first_id: u64,
}

impl Window {
    fn get(&mut self, id: u64) -> Option<&mut Flight> {
        self.flights.get_mut(usize::try_from(id.checked_sub(self.first_id)?).ok()?)
    }

    fn push(&mut self, flight: Flight) -> u64 {
        self.flights.push_back(flight);
        self.first_id + self.flights.len() as u64 - 1
    }
}

impl Flights {
    pub(crate) fn note(&mut self, heard: &Heard<'_>) {
        match *heard {
            Heard::Transmission(it) => self.note_transmission(it),
            Heard::RadioAck { time, to } => {
                self.shows_radio_acks = true;
                let flight = self.on_air.remove(&to).and_then(|id| self.window.get(id));
                if let Some(flight) = flight.filter(|it| time - it.ended <= RADIO_ACK_SPAN) {
                    flight.radio_fate = Some(true);
                }
            }
        }
    }

    fn note_transmission(&mut self, it: &Transmission<'_>) {
        let Some(link @ (from, to)) = it.link() else { return };
        let (unicast, ends) = (it.unicast(), it.receiver.map(|receiver| (it.sender, receiver)));
        if let Some(ack) = unicast.and_then(|unicast| unicast.ack)
            && let Some(back) = self.streams.get_mut(&(to, from))
            && back.ends == ends.map(|(sender, receiver)| (receiver, sender))
        {
            back.shows_acks = true;
            back.settle(&mut self.window, |flight, sequence| {
                flight.fate = covers(ack, sequence).then_some(true);
            });
        }

        let offset = it.data().and_then(|data| data.fragment).map_or(0, |part| part.offset);
        let number = unicast.and_then(|unicast| Some((unicast.sequence?, offset)));
        // Nothing repeats a handshake or a bare acknowledgement but a radio.
        let is_sent_once = matches!(it.content, Content::Frame(_) | Content::Other);
        if number.is_none() && is_sent_once && !it.is_radio {
            return;
        }
        let Some(stream) = entry(&mut self.streams, link, MAX_LINKS, Stream::default) else {
            return;
        };
        if ends.is_some() && stream.ends != ends {
            (stream.ends, stream.recent) = (ends, VecDeque::new());
        }
        let earlier = match number {
            Some(number) => stream.find(&mut self.window, number),
            None => stream.recent.back().copied().filter(|_| !it.news.is_first),
        };
        let id = earlier.unwrap_or_else(|| stream.launch(&mut self.window, it, link, number));
        let Some(flight) = self.window.get(id) else { return };
        let is_repeat = earlier.is_some() && it.news.is_first;
        flight.retries =
            flight.retries.saturating_add(it.news.retries).saturating_add(is_repeat.into());
        flight.ended = it.time;
        flight.is_doubted |= is_repeat;
        flight.radio_fate = match it.news.status {
            Some(TransmitStatus::Acknowledged { .. }) => Some(true),
            Some(TransmitStatus::Failed { .. }) => Some(false),
            _ => None,
        };
        if it.is_radio
            && let Some(latest) = entry(&mut self.on_air, from, MAX_RUNS, || id)
        {
            *latest = id;
        }
    }

    /// The oldest flight with its fate decided, if it began by `time` or must make room.
    pub(crate) fn land(&mut self, time: Option<Duration>, now: Duration) -> Option<Flight> {
        let is_full = self.window.flights.len() >= MAX_FLIGHTS;
        self.window.flights.front().filter(|flight| is_full || Some(flight.sent) <= time)?;
        let mut flight = self.window.flights.pop_front()?;
        self.window.first_id += 1;
        flight.fate = flight.fate.or_else(|| {
            if flight.wants_ack && self.streams[&flight.link].shows_acks {
                // The capture may merely have missed the acknowledgement, or have ended before it.
                let is_overdue = flight.is_doubted && now - flight.ended >= HORIZON / 4;
                return (is_overdue || flight.radio_fate == Some(false)).then_some(false);
            }
            let limit = if self.shows_radio_acks { LONG_RETRY_LIMIT } else { SHORT_RETRY_LIMIT };
            flight.radio_fate.or((flight.retries >= limit).then_some(false))
        });
        Some(flight)
    }
}

impl Stream {
    fn find(&self, window: &mut Window, wanted: (Sequence, u16)) -> Option<u64> {
        for &id in self.recent.iter().rev() {
            match window.get(id)?.number {
                Some(number) if number == wanted => return Some(id),
                Some((sequence, _)) if after(wanted.0, sequence) > 0 => return None,
                _ => {}
            }
        }
        None
    }

    fn launch(
        &mut self,
        window: &mut Window,
        it: &Transmission<'_>,
        link: Link,
        number: Option<(Sequence, u16)>,
    ) -> u64 {
        let (request, is_probe) = (it.unicast().and_then(|it| it.ack_request), is_probe(it));
        if let Some((request, (newest, _))) = request.zip(number).filter(|_| self.shows_acks) {
            // What the sender has stopped trying will pass for acknowledged from here on.
            let mut has_given_up = is_probe;
            self.settle(window, |flight, sequence| {
                if after(newest, sequence) > request.unsettled.into() {
                    has_given_up |= flight.radio_fate == Some(false)
                        || (flight.is_doubted && flight.radio_fate.is_none());
                    flight.fate = Some(!has_given_up);
                    flight.ended = it.time;
                }
            });
        }
        let id = window.push(Flight {
            link,
            sent: it.time,
            ended: it.time,
            retries: 0,
            is_numbered: number.is_some() || it.is_radio,
            fate: None,
            number,
            wants_ack: request.is_some(),
            is_doubted: is_probe,
            radio_fate: None,
        });
        if self.recent.len() == MAX_WINDOW {
            self.recent.pop_front();
        }
        self.recent.push_back(id);
        id
    }

    /// Lets `judge` see each flight that waits for an acknowledgement, oldest first.
    fn settle(&mut self, window: &mut Window, mut judge: impl FnMut(&mut Flight, Sequence)) {
        let mut are_all_settled = true;
        for &id in self.recent.range(self.recent.partition_point(|&id| id < self.open_from)..) {
            if let Some(flight) = window.get(id).filter(|it| it.wants_ack && it.fate.is_none())
                && let Some((sequence, _)) = flight.number
            {
                judge(flight, sequence);
                are_all_settled &= flight.fate.is_some();
            }
            if are_all_settled {
                self.open_from = id + 1;
            }
        }
    }
}

fn is_probe(it: &Transmission<'_>) -> bool {
    matches!(it.content, Content::Frame(Frame { body: Body::Control { messages, .. }, .. })
        if messages.iter().any(|message| message.kind == Some(MessageKind::Probe)))
}

fn after(Sequence(one): Sequence, Sequence(other): Sequence) -> i16 {
    one.wrapping_sub(other).cast_signed()
}

fn covers(ack: Ack, sequence: Sequence) -> bool {
    match after(sequence, ack.next) {
        ahead @ 1..=32 => ack.beyond & (1 << (ahead - 1)) != 0,
        ahead => ahead < 0,
    }
}
