use hopwise_stack::wifi::{BSSID, Frame, Injection, parse};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::build::*;

fn seeded() -> ProptestConfig {
    let rng_seed = RngSeed::Fixed(1);
    ProptestConfig { rng_seed, cases: 2000, failure_persistence: None, ..Default::default() }
}

/// Presence words with few fields each, since a header that overflows is refused too early to test.
fn presence_words() -> impl Strategy<Value = Vec<u32>> {
    vec(any::<[u32; 3]>(), 1..5).prop_map(|draws| {
        let mut words: Vec<_> = draws.iter().map(|[a, b, c]| a & b & c | 1 << 31).collect();
        *words.last_mut().unwrap() ^= 1 << 31;
        words
    })
}

/// Parses every prefix of `bytes`. Any payload must end where the frame does.
fn parse_prefixes(bytes: &[u8]) {
    for prefix in (0..=bytes.len()).map(|length| &bytes[..length]) {
        if let Some(data) = Frame::parse(prefix).ok().and_then(|frame| frame.data()) {
            assert!(prefix.ends_with(data.payload));
        }
        let Ok(captured) = parse(prefix) else { continue };
        assert_eq!(captured.frame.is_none(), captured.radiotap.has_no_frame);
        if let Some(data) = captured.data {
            let fcs_bytes = if captured.radiotap.has_fcs() { 4 } else { 0 };
            assert!(prefix[..prefix.len() - fcs_bytes].ends_with(data.payload));
        }
    }
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn what_is_emitted_is_parsed(
        (to, from, sequence, rate, retries, ethertype) in any::<([u8; 6], [u8; 6], u16, u8, u8, u16)>(),
        payload in vec(any::<u8>(), 0..100),
    ) {
        let bytes = injected(Injection { to, from, sequence, rate, retries, ethertype }, &payload);
        assert_eq!(bytes.len(), Injection::HEADER_BYTES + payload.len());

        let captured = parse(&bytes).unwrap();
        let (radiotap, data) = (captured.radiotap, captured.data.unwrap());
        assert_eq!((radiotap.rate, radiotap.data_retries), (Some(rate), Some(retries)));
        assert_eq!((data.receiver, data.transmitter, data.bssid), (to, from, Some(BSSID)));
        assert_eq!((data.sequence, data.tid, data.is_retry), (sequence % 4096, None, false));
        assert_eq!((data.ethertype, data.payload), (ethertype, &payload[..]));
    }

    #[test]
    fn no_radiotap_header_panics(
        words in presence_words(),
        fields in vec(prop_oneof![0..4u8, any::<u8>()], 0..100),
    ) {
        let fields: String = fields.iter().map(|byte| format!("{byte:02x}")).collect();
        parse_prefixes(&[radiotap(&words, &fields), frame("0800", &[PACKET, "00000000"])].concat());
    }

    #[test]
    fn no_frame_panics(flags in 0..BAD_FCS, frame in vec(any::<u8>(), 0..60)) {
        parse_prefixes(&frame);
        parse_prefixes(&flagged(flags, &with_fcs(&frame)));
    }

    #[test]
    fn no_damage_to_a_mesh_frame_panics(flips in vec((0..64usize, 0..8u8), 0..6)) {
        let frame = frame("8883", &["020000000004 0001 00000000", "00 1f 07000000", PACKET]);
        let mut bytes = flagged(DATA_PAD, &frame);
        for (place, bit) in flips {
            bytes[place] ^= 1 << bit;
        }
        parse_prefixes(&bytes);
    }
}
