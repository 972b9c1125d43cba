//! One request and its replies, in any netlink family.

use std::io::{self, Cursor};

use neli::consts::nl::NlmF;
use neli::consts::socket::Msg;
use neli::nl::{NlPayload, Nlmsghdr, NlmsghdrBuilder};
use neli::socket::NlSocket;
use neli::types::Buffer;
use neli::{FromBytes, FromBytesWithInput, ToBytes};

/// The kernel puts no more than this in one datagram of a dump.
const MAX_DATAGRAM_BYTES: usize = 32 * 1024;

/// Sends a request, and gives the payloads of its replies. It leaves nothing unread.
pub(crate) fn exchange(
    socket: &NlSocket,
    kind: u16,
    flags: NlmF,
    payload: Vec<u8>,
) -> io::Result<Vec<Buffer>> {
    let request = NlmsghdrBuilder::default()
        .nl_type(kind)
        .nl_flags(NlmF::REQUEST | NlmF::ACK | flags)
        .nl_payload(NlPayload::Payload(Buffer::from(payload)))
        .build()
        .map_err(io::Error::other)?;
    socket.send(encode(&request)?, Msg::empty())?;

    let (mut replies, mut datagram) = (Vec::new(), vec![0; MAX_DATAGRAM_BYTES]);
    loop {
        let (length, _) = socket.recv(&mut datagram, Msg::empty())?;
        let mut messages = Cursor::new(&datagram[..length]);
        while messages.position() < length as u64 {
            let message =
                Nlmsghdr::<u16, Buffer>::from_bytes(&mut messages).map_err(io::Error::other)?;
            match message.nl_payload() {
                NlPayload::Payload(reply) => replies.push(reply.clone()),
                NlPayload::Err(refusal) => return Err(failure(*refusal.error())),
                NlPayload::DumpExtAck(end) if *end.error() < 0 => {
                    return Err(failure(*end.error()));
                }
                _ => return Ok(replies),
            }
        }
    }
}

fn failure(code: i32) -> io::Error {
    io::Error::from_raw_os_error(-code)
}

pub(crate) fn encode(value: &impl ToBytes) -> io::Result<Vec<u8>> {
    let mut bytes = Cursor::new(Vec::new());
    value.to_bytes(&mut bytes).map_err(io::Error::other)?;
    Ok(bytes.into_inner())
}

pub(crate) fn decode<T: FromBytesWithInput<Input = usize>>(bytes: &[u8]) -> io::Result<T> {
    T::from_bytes_with_input(&mut Cursor::new(bytes), bytes.len()).map_err(io::Error::other)
}
