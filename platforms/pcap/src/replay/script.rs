//! Reads a node's own capture back as starts and calls.

use std::time::Duration;

use hopwise_stack::Instant;

use super::ReplayError;
use crate::record::calls::Entry;
use crate::record::{Header, Kind, VERSION, is_start, payload};
use crate::{Frame, Reader};

/// Several times the state of a node whose every table is full.
const MAX_STATE_BYTES: usize = 256 << 20;
/// Thirty thousand years, beyond which timers could overflow.
const MAX_TIME: Instant = Instant::from_micros(1 << 60);

pub(super) enum Cue<'a> {
    Start(Box<Opening>),
    /// `frame` is the packet that has its bytes, or else the latest one.
    Call {
        frame: u64,
        entry: Entry,
        bytes: &'a [u8],
    },
}

pub(super) struct Opening {
    pub(super) frame: u64,
    /// From the file's first frame.
    pub(super) elapsed: Duration,
    pub(super) header: Header,
    /// Empty for a node that is new.
    pub(super) state: Vec<u8>,
}

pub(super) struct Script {
    reader: Reader<'static>,
    first_time: Option<Duration>,
    frame: u64,
    /// The latest record of calls, its number, and how much of it has been read.
    calls: (Vec<u8>, u64, usize),
    /// `None` before the first start.
    now: Option<Instant>,
    /// Whether the file seems to be a node's own.
    is_own: bool,
}

impl Script {
    pub(super) fn new(reader: Reader<'static>) -> Self {
        let calls = Default::default();
        Self { reader, first_time: None, frame: 0, calls, now: None, is_own: false }
    }

    /// The first cue, if the file begins as a node's own capture does.
    pub(super) fn opening(&mut self) -> Result<Option<Box<Opening>>, ReplayError> {
        match self.next().map(|cue| cue.and_then(Cue::into_opening)) {
            Err(_) if !self.is_own => Ok(None),
            outcome => outcome,
        }
    }

    pub(super) fn next(&mut self) -> Result<Option<Cue<'_>>, ReplayError> {
        while self.calls.2 == self.calls.0.len() {
            let Some(frame) = self.reader.next_frame()? else { return Ok(None) };
            self.frame = frame.number;
            self.first_time = self.first_time.or(frame.time);
            self.is_own |= is_start(&frame);
            match record(&frame)? {
                (kind, body) if kind == Kind::Start as u8 => {
                    let elapsed = frame.time.unwrap_or_default();
                    let elapsed = elapsed.saturating_sub(self.first_time.unwrap_or_default());
                    let header = serde_json::from_slice(body)
                        .map_err(|cause| fault(frame.number, format!("a bad start: {cause}")))?;
                    return self.start(header, elapsed).map(|start| Some(Cue::Start(start.into())));
                }
                (kind, body) if kind == Kind::Calls as u8 && self.now.is_some() => {
                    body.clone_into(&mut self.calls.0);
                    (self.calls.1, self.calls.2) = (frame.number, 0);
                }
                (kind, _) => {
                    return Err(fault(self.frame, format!("a stray record of type {kind}")));
                }
            }
        }
        self.call()
    }

    fn start(&mut self, header: Header, elapsed: Duration) -> Result<Opening, ReplayError> {
        let (frame, mut state) = (self.frame, Vec::new());
        let (bytes, crc32) = header.state.map_or((0, 0), |state| (state.bytes, state.crc32));
        if bytes > MAX_STATE_BYTES || header.time_us > MAX_TIME {
            return Err(fault(frame, "a start claims an impossible size or time"));
        }
        while state.len() < bytes {
            let ends = || fault(self.frame, "the file ends before the node's state does");
            let piece = self.reader.next_frame()?.ok_or_else(ends)?;
            self.frame = piece.number;
            state.extend_from_slice(record(&piece)?.1);
        }
        if crc32fast::hash(&state) != crc32 {
            return Err(fault(frame, "the node's state, which follows, is damaged"));
        }
        self.now = Some(header.time_us);
        Ok(Opening { frame, elapsed, header, state })
    }

    fn call(&mut self) -> Result<Option<Cue<'_>>, ReplayError> {
        let (record, number, read) = &mut self.calls;
        let mut rest = &record[*read..];
        let entry = Entry::parse(&mut rest).map_err(|cause| fault(*number, cause))?;
        *read = record.len() - rest.len();
        if entry.now > MAX_TIME || self.now.replace(entry.now) > Some(entry.now) {
            return Err(fault(*number, "a call has an impossible time"));
        }
        if entry.bytes == 0 {
            return Ok(Some(Cue::Call { frame: self.frame, entry, bytes: &[] }));
        }
        let ends = || fault(self.frame, "the file is cut short here, among a record's packets");
        let frame = self.reader.next_frame()?.ok_or_else(ends)?;
        self.frame = frame.number;
        check_whole(&frame)?;
        // Ethernet's header, and perhaps those of IPv4 or IPv6, and UDP.
        match frame.bytes.len().checked_sub(entry.bytes) {
            Some(start @ (14 | 42 | 62)) if payload(&frame).is_none() => {
                Ok(Some(Cue::Call { frame: frame.number, entry, bytes: &frame.bytes[start..] }))
            }
            _ => Err(altered(frame.number)),
        }
    }
}

impl Cue<'_> {
    fn into_opening(self) -> Option<Box<Opening>> {
        if let Self::Start(opening) = self { Some(opening) } else { None }
    }
}

/// A record's type and body.
fn record<'a>(frame: &Frame<'a>) -> Result<(u8, &'a [u8]), ReplayError> {
    check_whole(frame)?;
    match payload(frame) {
        Some([VERSION, kind, body @ ..]) => Ok((*kind, body)),
        Some([version, ..]) => Err(fault(
            frame.number,
            format!("the capture's format is version {version}; use a later hopwise"),
        )),
        _ => Err(altered(frame.number)),
    }
}

fn check_whole(frame: &Frame<'_>) -> Result<(), ReplayError> {
    if frame.bytes.len() < frame.length as usize {
        return Err(fault(frame.number, "a snap length has cut it; replay the original file"));
    }
    Ok(())
}

fn altered(frame: u64) -> ReplayError {
    let cause = "it is not the packet that the node wrote here, as if the file had been filtered or \
                 merged; replay the original, or give --as to replay this as a plain capture";
    fault(frame, cause)
}

pub(super) fn fault(frame: u64, cause: impl ToString) -> ReplayError {
    ReplayError::Record { frame, cause: cause.to_string() }
}
