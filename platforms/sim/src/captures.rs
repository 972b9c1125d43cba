//! Captures of simulated nodes.

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};
use std::time::Duration;

use hopwise_pcap::Reader;
use hopwise_pcap::record::{Recorder, Start, is_start};
use hopwise_stack::{Instant, Node};

use crate::NodeId;

const TAPE_BYTES: usize = 64 * 1024;

/// A capture that could not be written.
#[derive(Debug, thiserror::Error)]
#[error("cannot write the capture {}: {cause}", path.display())]
pub struct CaptureError {
    path: PathBuf,
    cause: io::Error,
}

/// A file for each of some nodes, which holds all of that node's runs.
#[derive(Default)]
pub struct Captures {
    files: BTreeMap<NodeId, (PathBuf, Recorder)>,
    first_error: Option<CaptureError>,
}

impl Captures {
    /// Records one more node. It replaces an earlier capture of a node, and no other file.
    pub fn add(&mut self, id: NodeId, path: &Path) -> Result<(), CaptureError> {
        let path = path.to_owned();
        if is_foreign(&path) {
            let cause = io::Error::other("another kind of file has that name; remove it first");
            return Err(CaptureError { path, cause });
        }
        match Recorder::create(&path, None, Duration::ZERO, Box::new(|_| "air".to_owned())) {
            Ok(recorder) => self.files.insert(id, (path, recorder)),
            Err(cause) => return Err(CaptureError { path, cause }),
        };
        Ok(())
    }

    /// Must come before the first call to a node.
    pub(crate) fn start(&mut self, id: NodeId, node: &mut Node, now: Instant) {
        self.write(id, |recorder| recorder.start(&Start::of_new(node, now), 0));
    }

    pub(crate) fn finish_turn(&mut self, id: NodeId, node: &mut Node) {
        if node.tape().is_some_and(|tape| tape.size() >= TAPE_BYTES) {
            self.flush(id, node);
        }
    }

    /// Must come before a node is dropped.
    pub(crate) fn flush(&mut self, id: NodeId, node: &mut Node) {
        if let Some(tape) = node.tape().filter(|_| self.files.contains_key(&id)) {
            self.write(id, |recorder| recorder.add(tape));
            tape.clear();
        }
    }

    pub(crate) fn close(self) -> Result<(), CaptureError> {
        self.first_error.map_or(Ok(()), Err)
    }

    fn write(&mut self, id: NodeId, write: impl FnOnce(&mut Recorder) -> io::Result<()>) {
        if let Some((path, recorder)) = self.files.get_mut(&id)
            && let Err(cause) = write(recorder)
        {
            self.first_error.get_or_insert_with(|| CaptureError { path: path.clone(), cause });
        }
    }
}

/// Such as the scenario's own load.
fn is_foreign(path: &Path) -> bool {
    let is_own = |mut reader: Reader| matches!(reader.next_frame(), Ok(Some(it)) if is_start(&it));
    path.metadata().is_ok_and(|file| file.is_file() && file.len() > 0)
        && !Reader::open(path).is_ok_and(is_own)
}
