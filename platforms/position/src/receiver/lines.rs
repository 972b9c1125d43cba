//! Lines of a bounded length, with any line ends.

use std::mem;

pub(super) struct TooLong;

pub(super) struct Lines {
    line: Vec<u8>,
    limit: usize,
    has_ended: bool,
}

impl Lines {
    pub(super) fn new(limit: usize) -> Self {
        Self { line: Vec::new(), limit, has_ended: false }
    }

    /// The line that this byte ends. One that is too long starts afresh, so that noise with no
    /// line ends is noticed, and does not take the next sentence with it.
    pub(super) fn push(&mut self, byte: u8) -> Option<Result<&[u8], TooLong>> {
        if mem::take(&mut self.has_ended) {
            self.line.clear();
        }
        match byte {
            b'\r' | b'\n' => {
                self.has_ended = true;
                (!self.line.is_empty()).then_some(Ok(&self.line))
            }
            // Without its zeros and its byte-order mark, a log that was saved as UTF-16 is ASCII.
            0 => None,
            0xef | 0xbb | 0xbf | 0xfe | 0xff if self.line.is_empty() => None,
            _ => {
                let is_full = self.line.len() == self.limit;
                if is_full {
                    self.line.clear();
                }
                self.line.push(byte);
                is_full.then_some(Err(TooLong))
            }
        }
    }
}
