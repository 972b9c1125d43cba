//! Captures of in-process meshes, replayed.

mod damage;
mod exact;
mod explain;
mod positions;

use std::fs;
use std::io::Cursor;
use std::path::PathBuf;

use hopwise_pcap::Reader;
use hopwise_pcap::replay::{Ending, Line, Options, ReplayError, replay};
use hopwise_sim::{Captures, Mesh, NodeId, Setup};
use tempfile::TempDir;

const A: NodeId = NodeId(0);
const B: NodeId = NodeId(1);
const C: NodeId = NodeId(2);
const D: NodeId = NodeId(3);
const DIAMOND: [(NodeId, NodeId); 4] = [(A, B), (A, C), (B, D), (C, D)];

/// Each node's capture of what `play` does to a diamond.
fn record(setup: Setup, play: impl FnOnce(&mut Mesh)) -> [Vec<u8>; 4] {
    let folder = TempDir::new().unwrap();
    let path = |id: NodeId| -> PathBuf { folder.path().join(id.to_string()) };
    let mut captures = Captures::default();
    for id in [A, B, C, D] {
        captures.add(id, &path(id)).unwrap();
    }
    let mut mesh = setup.recorded_mesh(&DIAMOND, captures);
    play(&mut mesh);
    mesh.close().unwrap();
    [A, B, C, D].map(|id| fs::read(path(id)).unwrap())
}

fn try_replay(capture: &[u8], options: &Options) -> Result<(Vec<Line>, Ending), ReplayError> {
    let mut lines = Vec::new();
    let source = || Reader::new(Cursor::new(capture.to_vec()));
    let ending = replay(&source, options, &mut |line| {
        lines.push(line.clone());
        Ok(())
    })?;
    Ok((lines, ending))
}

#[track_caller]
fn replayed(capture: &[u8], options: &Options) -> (Vec<Line>, Ending) {
    let (lines, ending) = try_replay(capture, options).unwrap();
    assert!(ending.trouble.is_none(), "{ending:?}");
    (lines, ending)
}

/// The number of each frame that is not a record, and its bytes.
fn frames(capture: &[u8]) -> Vec<(u64, Vec<u8>)> {
    let (mut reader, mut frames) = (Reader::new(capture).unwrap(), Vec::new());
    while let Some(frame) = reader.next_frame().unwrap() {
        frames.extend(
            (frame.bytes[12..14] != [0x88, 0xb6]).then(|| (frame.number, frame.bytes.to_vec())),
        );
    }
    frames
}

fn find(haystack: &[u8], needle: &[u8]) -> usize {
    haystack.windows(needle.len()).position(|window| window == needle).unwrap()
}
