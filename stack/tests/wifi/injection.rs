use hopwise_stack::wifi::Injection;

use crate::build::*;

#[test]
fn a_unicast_frame_asks_for_its_rate_and_retries() {
    let radiotap = "00 00 0d00 04800200 0c 00 3000 03";
    let header = "0800 0000 020000000001 020000000002 02686f707773 3012";
    assert_eq!(injected(INJECTION, PAYLOAD), hex(&[radiotap, header, PACKET].concat()));
}

#[test]
fn a_broadcast_asks_for_no_acknowledgement() {
    let bytes = injected(Injection { to: BROADCAST, ..INJECTION }, PAYLOAD);
    assert_eq!(bytes[10..12], [0x38, 0]);
}

#[test]
fn a_frame_is_appended_to_those_before_it() {
    let mut bytes = injected(INJECTION, b"first");
    INJECTION.emit(b"second", &mut bytes);
    assert_eq!(bytes, [injected(INJECTION, b"first"), injected(INJECTION, b"second")].concat());
}
