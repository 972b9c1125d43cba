//! Runs a capture through the real stack.
//!
//! `exact` repeats a node's own capture, which `script` reads. It drives a `player`, which tells
//! the `timeline` what the node decides.

mod address;
mod ending;
mod exact;
mod explain;
mod player;
mod script;
mod timeline;

use std::io;
use std::time::Duration;

use hopwise_stack::tape::KeyPrint;
use hopwise_stack::{Key, Profile};

use crate::{ReadError, Reader};
pub use address::Address;
pub use ending::{Ending, Route, Successor, Verdict};
pub use timeline::Line;

/// Starts to read the same capture again at each call.
pub type Source<'a> = &'a dyn Fn() -> Result<Reader<'static>, ReadError>;

/// Takes each line of the timeline.
pub type Print<'a> = &'a mut dyn FnMut(&Line) -> io::Result<()>;

/// How to replay, and what to tell.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// Any that the mesh used.
    pub keys: Vec<Key>,
    /// When to stop, from the first frame.
    pub until: Option<Duration>,
    /// If there are any, only what concerns one of them is told.
    pub addresses: Vec<Address>,
    /// The number of a frame, whose packet alone is followed.
    pub explain: Option<u64>,
    /// The node to stand in for, where the capture is not its own.
    pub node: Option<Address>,
    /// That node's profile.
    pub profile: Option<Profile>,
}

/// Why a replay cannot begin or go on. Its text is meant to follow the file's name.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ReplayError {
    /// The file cannot be read any further.
    #[error(transparent)]
    Read(#[from] ReadError),
    /// A line could not be printed.
    #[error(transparent)]
    Print(io::Error),
    /// A record, or a packet that one names, is not as a node writes it.
    #[error("frame {frame}: {cause}")]
    Record {
        /// Its number.
        frame: u64,
        /// What is wrong.
        cause: String,
    },
    /// The node sealed with a key that was not given.
    #[error("the node sealed its frames with a key ({0}) that was not given; add its --key-file")]
    LacksKey(KeyPrint),
}

/// Prints the timeline, and returns how things stand at its end.
pub fn replay(source: Source, options: &Options, print: Print) -> Result<Ending, ReplayError> {
    match exact::replay(source, options, print)? {
        exact::Outcome::Replayed(ending) => Ok(*ending),
        exact::Outcome::NotOwn { excuse } => {
            let cause = excuse.unwrap_or("it is not a node's own capture".to_owned());
            Err(ReplayError::Record { frame: 1, cause })
        }
    }
}
