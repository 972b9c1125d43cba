use hopwise_stack::wifi::{Fcs, WifiError, parse};

use crate::build::*;

/// The verdict on a frame's check sequence, having checked that none of it stays in the payload.
fn verdict(bytes: &[u8]) -> Result<Fcs, WifiError> {
    let captured = parse(bytes)?;
    assert_eq!(captured.data.unwrap().payload, PAYLOAD);
    Ok(captured.fcs)
}

#[test]
fn it_is_stripped_and_verified_where_the_flag_announces_it() {
    let frame = frame("0800", &[PACKET]);
    assert_eq!(verdict(&flagged(0, &frame)), Ok(Fcs::Absent));
    assert_eq!(verdict(&flagged(FCS_AT_END, &with_fcs(&frame))), Ok(Fcs::Verified));
    assert_eq!(verdict(&flagged(FCS_AT_END, &frame[..3])), Err(WifiError::Truncated));
}

#[test]
fn any_flipped_bit_is_reported_as_damage() {
    let sound = with_fcs(&frame("0800", &[PACKET]));
    for bit in 0..sound.len() * 8 {
        let mut damaged = sound.clone();
        damaged[bit / 8] ^= 1 << (bit % 8);
        assert_eq!(verdict(&flagged(FCS_AT_END, &damaged)), Err(WifiError::BadFcs), "bit {bit}");
    }
}

#[test]
fn the_radios_word_that_it_is_bad_is_enough() {
    let frame = frame("0800", &[PACKET]);
    assert_eq!(verdict(&flagged(BAD_FCS, &frame)), Err(WifiError::BadFcs));
    assert_eq!(verdict(&flagged(BAD_FCS | FCS_AT_END, &with_fcs(&frame))), Err(WifiError::BadFcs));
}

#[test]
fn zeros_and_the_end_of_a_transmit_status_only_hold_its_place() {
    let zeros = flagged(FCS_AT_END, &frame("0800", &[PACKET, "00000000"]));
    let status = [radiotap(&[0x8002], "10 00 0000"), frame("0800", &[PACKET, "deadbeef"])].concat();
    assert_eq!(verdict(&zeros), Ok(Fcs::Placeholder));
    assert_eq!(verdict(&status), Ok(Fcs::Placeholder));
}

#[test]
fn padding_is_skipped_and_not_covered() {
    for (length, frame) in [(24, frame("0800", &[PACKET])), (26, frame("8800", &["0000", PACKET]))]
    {
        assert_eq!(verdict(&flagged(DATA_PAD, &padded(length, &frame))), Ok(Fcs::Absent));
        let bytes = flagged(DATA_PAD | FCS_AT_END, &padded(length, &with_fcs(&frame)));
        assert_eq!(verdict(&bytes), Ok(Fcs::Verified));
    }
}

#[test]
fn a_frame_with_no_body_may_be_padded_or_not() {
    let ack = with_fcs(&hex("d400 0000 020000000001"));
    for frame in [padded(10, &ack), ack] {
        assert_eq!(parse(&flagged(DATA_PAD | FCS_AT_END, &frame)).unwrap().fcs, Fcs::Verified);
    }
}
