//! Why a capture cannot be read any further.

use std::{fmt, io};

use super::MAX_RECORD_BYTES;

/// Why a capture cannot be read any further. Its text is meant to follow the file's name.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ReadError {
    /// The system could not read it.
    #[error("{0}")]
    Io(#[from] io::Error),
    /// It is something else, which the text describes.
    #[error("not a capture: {0}")]
    NotACapture(&'static str),
    /// It ends in the middle of a record.
    #[error("cut short {place}: it ends at byte {end}")]
    CutShort {
        /// Where the unfinished record starts.
        place: Place,
        /// How many bytes there are.
        end: u64,
    },
    /// A record claims more than [`MAX_RECORD_BYTES`].
    #[error(
        "damaged {place}: the record at byte {} claims {length} bytes, and the limit is {MAX_RECORD_BYTES}",
        place.offset
    )]
    TooLong {
        /// Where the record starts.
        place: Place,
        /// What it claims.
        length: u32,
    },
    /// A record contradicts itself or the format.
    #[error("damaged {place}, at byte {}: {reason}", place.offset)]
    Damaged {
        /// Where the record starts.
        place: Place,
        /// What is wrong with it.
        reason: String,
    },
}

/// A place in a capture.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Place {
    /// How many whole frames come before it.
    pub frames: u64,
    /// How many bytes do, after any decompression.
    pub offset: u64,
}

impl fmt::Display for Place {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.frames {
            0 => out.write_str("before its first frame"),
            frames => write!(out, "after frame {frames}"),
        }
    }
}
