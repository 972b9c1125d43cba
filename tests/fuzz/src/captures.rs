//! Capture files, read and decoded as `hopwise decode` does.

use std::io::Write;

use flate2::Compression;
use flate2::write::GzEncoder;
use hopwise_pcap::{Decoder, LinkType, Reader, Style};
use hopwise_sim::Setup;
use hopwise_stack::wifi::Injection;
use hopwise_stack::{ETHERTYPE, Key, Protocol};
use serde_json::Value;

use crate::node::member;
use crate::{Target, recorded};

pub(crate) const CAPTURE_FILE: Target = Target { name: "capture-file", run: capture_file, seeds };

fn capture_file(bytes: &[u8]) {
    let Ok(mut reader) = Reader::new(bytes) else { return };
    let mut decoders =
        [Style::Text, Style::Json].map(|style| Decoder::new(style, vec![Key::new(member::SECRET)]));
    let mut frames = 0;
    while let Ok(Some(frame)) = reader.next_frame() {
        let [text, json] = decoders.each_mut().map(|decoder| {
            let mut line = Vec::new();
            decoder.write_line(&frame, &mut line);
            String::from_utf8(line).expect("a line is text")
        });
        let json: Value = serde_json::from_str(&json).expect("a line is JSON");
        frames += 1;
        assert_eq!(json["frame"], frames);
        assert!(text.ends_with(&format!("{}\n", json["info"].as_str().expect("it is a string"))));
        assert_eq!(text.lines().count(), 1);
    }
}

fn seeds() -> Vec<Vec<u8>> {
    use Protocol::{Aodv, Dir, Dos, Edsr, LsrD, Slr};
    let open = [Dos, Aodv, Slr, LsrD, Dir, Edsr]
        .map(|protocol| recorded::frames(Setup { protocol, ..Setup::default() }));
    let mut seeds = Vec::new();
    for payload in [open.concat(), recorded::sealed_frames()].concat() {
        let ethernet = [&[2; 12][..], &ETHERTYPE.to_be_bytes(), &payload].concat();
        let mut radiotap = Vec::new();
        let (to, from, ethertype) = ([4; 6], [2; 6], ETHERTYPE);
        Injection { to, from, sequence: 1, rate: 12, retries: 6, ethertype }
            .emit(&payload, &mut radiotap);
        seeds.extend([pcap(LinkType::ETHERNET, &ethernet), pcapng(LinkType::RADIOTAP, &radiotap)]);
    }
    seeds.push(gzip(&seeds[0]));
    seeds
}

fn words(words: &[u32]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}

fn pcap(link_type: LinkType, frame: &[u8]) -> Vec<u8> {
    let length = frame.len() as u32;
    let header = words(&[0xa1b2_c3d4, 0x0004_0002, 0, 0, 0, link_type.0.into()]);
    [&header, &words(&[1, 0, length, length]), frame].concat()
}

fn pcapng(link_type: LinkType, frame: &[u8]) -> Vec<u8> {
    let length = frame.len() as u32;
    let section = block(0x0a0d_0d0a, words(&[0x1a2b_3c4d, 1, u32::MAX, u32::MAX]));
    let in_nanoseconds = [0x0001_0009, 9];
    let interface = block(1, words(&[[link_type.0.into(), 0], in_nanoseconds].concat()));
    let packet = block(6, [&words(&[0, 1, 2, length, length]), frame].concat());
    [section, interface, packet].concat()
}

fn block(block_type: u32, mut body: Vec<u8>) -> Vec<u8> {
    body.resize(body.len().next_multiple_of(4), 0);
    let length = body.len() as u32 + 12;
    [words(&[block_type, length]), body, words(&[length])].concat()
}

fn gzip(file: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(file).and_then(|()| encoder.finish()).expect("a vector takes everything")
}
