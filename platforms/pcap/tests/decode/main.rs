//! Reading captures, and describing their frames.

mod build;
mod damage;
mod formats;
mod links;
mod mesh;
mod messages;
mod properties;
mod tshark;

use hopwise_pcap::{Decoder, Frame, LinkType, ReadError, Reader, Style};
use hopwise_stack::Key;
use serde_json::Value;

/// The JSON of each frame of a file, and the error that ended it, if any did.
fn decode_file(file: &[u8]) -> (Vec<Value>, Option<ReadError>) {
    let mut frames = Vec::new();
    let outcome = Reader::new(file).and_then(|mut reader| {
        while let Some(frame) = reader.next_frame()? {
            frames.push(json(&frame, &[]));
        }
        Ok(())
    });
    (frames, outcome.err())
}

#[track_caller]
fn decode_sound_file(file: &[u8]) -> Vec<Value> {
    let (frames, error) = decode_file(file);
    assert!(error.is_none(), "{error:?}");
    frames
}

/// A frame of which all was captured.
fn whole(link_type: LinkType, bytes: &[u8]) -> Frame<'_> {
    Frame { number: 1, time: None, length: bytes.len() as u32, link_type, interface: 0, bytes }
}

fn line(style: Style, frame: &Frame<'_>, keys: &[Key]) -> String {
    let mut line = Vec::new();
    Decoder::new(style, keys.to_vec()).write_line(frame, &mut line);
    String::from_utf8(line).unwrap()
}

fn json(frame: &Frame<'_>, keys: &[Key]) -> Value {
    let line = line(Style::Json, frame, keys);
    serde_json::from_str(&line).unwrap_or_else(|error| panic!("{error}: {line}"))
}

/// One field of each frame, as a JSON array.
fn column(frames: &[Value], field: &str) -> Value {
    frames.iter().map(|frame| frame[field].clone()).collect()
}
