//! Reads pcap and pcapng files, gzipped or not, one frame at a time.
//!
//! The pcap-file crate is too strict for this. It gives up on a whole file over an interface whose
//! name is not UTF-8 or whose clock is finer than nanoseconds, it waits for megabytes before it
//! refuses an absurd length, and it cannot tell such a length from a file that was cut short.

mod clock;
mod error;
mod input;
mod link_type;
mod order;
mod pcap;
mod pcapng;
mod signature;

use std::fs::File;
use std::io::Read;
use std::ops::Range;
use std::path::Path;
use std::time::Duration;

pub use error::{Place, ReadError};
use input::Input;
pub use link_type::LinkType;
use pcap::Pcap;
use pcapng::Pcapng;

/// The longest record or block that is read. It bounds a reader's memory.
pub const MAX_RECORD_BYTES: usize = 16 << 20;

/// The most interfaces that one section of a pcapng file may describe.
pub const MAX_INTERFACES: usize = 1 << 16;

/// One packet of a capture.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Frame<'a> {
    /// From 1, counting packets only.
    pub number: u64,
    /// Since the epoch. `None` where the file gives no time, or one before 1970.
    pub time: Option<Duration>,
    /// The original length, which exceeds that of `bytes` after a short snap length.
    pub length: u32,
    /// What `bytes` start with.
    pub link_type: LinkType,
    /// The interface's number within its section; 0 in a pcap file.
    pub interface: u32,
    /// What was captured.
    pub bytes: &'a [u8],
}

/// A frame whose bytes are still in the input's buffer.
struct Record {
    time: Option<Duration>,
    length: u32,
    link_type: LinkType,
    interface: u32,
    /// The bytes of the whole record, with its header.
    size: usize,
    /// Where the captured bytes lie in those.
    captured: Range<usize>,
}

enum Format {
    Pcap(Pcap),
    Pcapng(Pcapng),
}

/// A capture that is being read. It never waits for more input than the next frame needs.
pub struct Reader<'a> {
    input: Input<'a>,
    /// `None` after an error.
    format: Option<Format>,
}

impl<'a> Reader<'a> {
    /// Starts on a capture. It does its own buffering.
    pub fn new(source: impl Read + 'a) -> Result<Self, ReadError> {
        let mut input = Input::new(Box::new(source));
        if input.peek(signature::BYTES)?.starts_with(signature::GZIP) {
            input = input.gunzip();
        }
        let start = input.peek(signature::BYTES)?;
        let format = if Pcapng::starts(start) {
            Format::Pcapng(Pcapng::default())
        } else if Pcap::starts(start) {
            Format::Pcap(Pcap::read_header(&mut input)?)
        } else {
            return Err(ReadError::NotACapture(signature::describe(start)));
        };
        Ok(Self { input, format: Some(format) })
    }

    /// Starts on the capture in a file or a named pipe.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, ReadError> {
        Self::new(File::open(path)?)
    }

    /// The next frame, or `None` at the end. An error is the end too.
    pub fn next_frame(&mut self) -> Result<Option<Frame<'_>>, ReadError> {
        let record = match &mut self.format {
            Some(Format::Pcap(pcap)) => pcap.next_record(&mut self.input),
            Some(Format::Pcapng(pcapng)) => pcapng.next_record(&mut self.input),
            None => Ok(None),
        };
        let Some(record) = record.inspect_err(|_| self.format = None)? else { return Ok(None) };
        let Record { time, length, link_type, interface, size, captured } = record;
        let (number, bytes) = self.input.take_frame(size);
        Ok(Some(Frame { number, time, length, link_type, interface, bytes: &bytes[captured] }))
    }
}
