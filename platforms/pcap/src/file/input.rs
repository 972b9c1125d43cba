//! A window on a stream, in which each record lies in one piece.

use std::io::{self, Cursor, ErrorKind, Read};

use flate2::read::MultiGzDecoder;

use super::{MAX_RECORD_BYTES, Place, ReadError};

/// Small enough to stay in the processor's cache. A longer record makes the window grow.
const WINDOW_BYTES: usize = 128 << 10;

pub(super) struct Input<'a> {
    source: Box<dyn Read + 'a>,
    is_gzip: bool,
    window: Vec<u8>,
    /// The unread bytes are `window[start..end]`.
    start: usize,
    end: usize,
    /// Where those lie in the capture.
    place: Place,
}

impl<'a> Input<'a> {
    pub(super) fn new(source: Box<dyn Read + 'a>) -> Self {
        let (window, place) = (vec![0; WINDOW_BYTES], Place { frames: 0, offset: 0 });
        Self { source, is_gzip: false, window, start: 0, end: 0, place }
    }

    /// The same input, decompressed.
    pub(super) fn gunzip(self) -> Self {
        let compressed = Cursor::new(self.unread().to_vec()).chain(self.source);
        Self { is_gzip: true, ..Self::new(Box::new(MultiGzDecoder::new(compressed))) }
    }

    /// At least `wanted` unread bytes, or all that are left.
    #[inline]
    pub(super) fn peek(&mut self, wanted: usize) -> Result<&[u8], ReadError> {
        if self.end - self.start < wanted {
            self.refill(wanted)?;
        }
        Ok(self.unread())
    }

    /// The next `size` bytes, which stay unread.
    #[inline]
    pub(super) fn require(&mut self, size: usize) -> Result<&[u8], ReadError> {
        if self.peek(size)?.len() < size {
            return Err(self.cut_short());
        }
        Ok(&self.unread()[..size])
    }

    pub(super) fn is_at_end(&mut self) -> Result<bool, ReadError> {
        Ok(self.peek(1)?.is_empty())
    }

    /// Passes over bytes that were [required](Self::require).
    pub(super) fn skip(&mut self, size: usize) {
        self.start += size;
        self.place.offset += size as u64;
    }

    /// The same for a frame's record. Returns the frame's number, and the record.
    pub(super) fn take_frame(&mut self, size: usize) -> (u64, &[u8]) {
        self.skip(size);
        self.place.frames += 1;
        (self.place.frames, &self.window[self.start - size..self.start])
    }

    /// Judges a declared length before anything is read or allocated for it.
    pub(super) fn admit(&self, length: u32) -> Result<usize, ReadError> {
        match length as usize {
            size @ ..=MAX_RECORD_BYTES => Ok(size),
            _ => Err(ReadError::TooLong { place: self.place, length }),
        }
    }

    pub(super) fn damaged(&self, reason: impl Into<String>) -> ReadError {
        ReadError::Damaged { place: self.place, reason: reason.into() }
    }

    fn unread(&self) -> &[u8] {
        &self.window[self.start..self.end]
    }

    fn cut_short(&self) -> ReadError {
        let end = self.place.offset + self.unread().len() as u64;
        ReadError::CutShort { place: self.place, end }
    }

    #[cold]
    fn refill(&mut self, wanted: usize) -> Result<(), ReadError> {
        self.window.copy_within(self.start..self.end, 0);
        (self.start, self.end) = (0, self.end - self.start);
        if self.window.len() < wanted {
            self.window.reserve_exact(wanted - self.window.len());
            self.window.resize(wanted, 0);
        }
        while self.end < wanted {
            match self.source.read(&mut self.window[self.end..]) {
                Ok(0) => break,
                Ok(count) => self.end += count,
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(self.explain(error)),
            }
        }
        Ok(())
    }

    fn explain(&self, error: io::Error) -> ReadError {
        match error.kind() {
            ErrorKind::IsADirectory => ReadError::NotACapture("it is a directory"),
            ErrorKind::UnexpectedEof => self.cut_short(),
            ErrorKind::InvalidInput | ErrorKind::InvalidData if self.is_gzip => {
                self.damaged(error.to_string())
            }
            _ => error.into(),
        }
    }
}
