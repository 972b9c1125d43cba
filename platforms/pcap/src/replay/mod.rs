//! Runs a capture through the real stack.
//!
//! `exact` repeats a node's own capture, which `script` reads. It drives a `player`, which tells
//! the `timeline` what the node decides. `overheard` drives one from any other capture.

mod address;
mod ending;
mod exact;
mod explain;
mod overheard;
mod player;
mod script;
mod timeline;

use std::io;
use std::time::Duration;

use hopwise_stack::tape::KeyPrint;
use hopwise_stack::{Key, Profile};

use crate::survey::Summary;
use crate::{ReadError, Reader};
pub use address::Address;
pub use ending::{Ending, Verdict};
pub use timeline::Line;

/// Starts to read the same capture again at each call.
pub type Source<'a> = &'a dyn Fn() -> Result<Reader<'static>, ReadError>;

/// Takes each line of the timeline.
pub type Print<'a> = &'a mut dyn FnMut(&Line) -> io::Result<()>;

/// Takes the summary of a capture.
pub type Summarise<'a> = &'a mut dyn FnMut(&Summary) -> io::Result<()>;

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
    /// The node, or a neighbour, sealed with a key that was not given.
    #[error("frames are sealed with a key ({0}) that was not given; add its --key-file")]
    LacksKey(KeyPrint),
    /// It holds neither a mesh's frames nor RFC 3561's.
    #[error("none of its {frames} frames belongs to a mesh{remark}")]
    NoMesh {
        /// How many it holds.
        frames: u64,
        /// What may be the reason.
        remark: String,
    },
    /// The frames of the node to stand in for cannot be opened.
    #[error("{frames} frames are sealed with a key that was not given; add the mesh's --key-file")]
    Sealed {
        /// How many.
        frames: u64,
    },
    /// Too little of them was captured.
    #[error("a snap length has cut {frames} frames too short to read; capture with `tcpdump -s 0`")]
    Snapped {
        /// How many.
        frames: u64,
    },
    /// The node to stand in for is not in the capture.
    #[error("{node} sent none of its frames; give --as one of {nodes}")]
    NoSuchNode {
        /// The one that was asked for.
        node: Address,
        /// Those that there are.
        nodes: String,
    },
    /// The stack cannot be set up as that node.
    #[error("cannot replay as {node}: {cause}")]
    CannotBe {
        /// Its address.
        node: String,
        /// Why not.
        cause: String,
    },
    /// A node's own capture can be replayed neither exactly nor as a plain one.
    #[error("{excuse}, and as a plain capture: {cause}")]
    NeitherWay {
        /// Why not exactly.
        excuse: String,
        /// Why not from its frames.
        cause: Box<ReplayError>,
    },
}

/// Prints the timeline, and returns how things stand at its end.
pub fn replay(source: Source, options: &Options, print: Print) -> Result<Ending, ReplayError> {
    replay_with_summary(source, options, &mut |_| Ok(()), print)
}

/// Like [`replay`]. A capture that is not replayed as a node's own is summarised first.
pub fn replay_with_summary(
    source: Source,
    options: &Options,
    summarise: Summarise,
    print: Print,
) -> Result<Ending, ReplayError> {
    let outcome = match options.node {
        Some(_) => exact::Outcome::NotOwn { excuse: None },
        None => exact::replay(source, options, print)?,
    };
    match outcome {
        exact::Outcome::Replayed(ending) => Ok(*ending),
        exact::Outcome::NotOwn { excuse } => {
            let mut ending = overheard::replay(source, options, excuse.clone(), summarise, print)?;
            // Nobody must take this for a replay that found no difference.
            if let Some(excuse) = excuse {
                ending.verdict = Some(Verdict::default());
                ending.trouble =
                    Some(script::fault(1, format!("{excuse}, so nothing was compared")));
            }
            Ok(ending)
        }
    }
}

/// Summarises any capture of a mesh. One that is cut short is an error only after that.
pub fn summary(source: Source, options: &Options, summarise: Summarise) -> Result<(), ReplayError> {
    overheard::summary(source, options, summarise)
}
