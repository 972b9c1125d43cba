//! 802.11 data frames, and transmit statuses, on a monitor interface.

use std::io;
use std::os::fd::{AsFd, AsRawFd, BorrowedFd, OwnedFd};

use hopwise_stack::wifi::{self, DataFrame, Repeats};
use hopwise_stack::{Instant, TransmitStatus};
use nix::libc::{self, sock_filter};
use nix::sys::socket::{self, MsgFlags};

use crate::os::packet_socket;

/// The longest 802.11 frame that is not an aggregate, behind a generous radiotap header.
const MAX_FRAME_BYTES: usize = 4096;
/// How many senders' latest sequence numbers are kept.
const SENDERS: usize = 256;

/// Passes data frames that are not encrypted, so that other networks do not wake the loop.
const CLEAR_DATA_FRAMES: [sock_filter; 11] = {
    use libc::*;
    const fn op(code: u32, k: u32) -> sock_filter {
        sock_filter { code: code as u16, jt: 0, jf: 0, k }
    }
    [
        // X = the length of the radiotap header, which is little-endian.
        op(BPF_LD | BPF_B | BPF_ABS, 3),
        op(BPF_ALU | BPF_LSH | BPF_K, 8),
        op(BPF_MISC | BPF_TAX, 0),
        op(BPF_LD | BPF_B | BPF_ABS, 2),
        op(BPF_ALU | BPF_OR | BPF_X, 0),
        op(BPF_MISC | BPF_TAX, 0),
        // The frame control field must have the type "data", and not the flag "protected".
        op(BPF_LD | BPF_H | BPF_IND, 0),
        op(BPF_ALU | BPF_AND | BPF_K, 0x0c40),
        sock_filter { jf: 1, ..op(BPF_JMP | BPF_JEQ | BPF_K, 0x0800) },
        op(BPF_RET | BPF_K, u32::MAX),
        op(BPF_RET | BPF_K, 0),
    ]
};

/// What one read brought.
pub(super) enum Heard<'a> {
    /// Another station's frame, for the first time.
    Frame(DataFrame<'a>),
    /// The fate of a frame that this radio sent.
    Status(DataFrame<'a>, TransmitStatus),
    Nothing,
}

pub(super) struct RadiotapSocket {
    descriptor: OwnedFd,
    own_mac: [u8; 6],
    buffer: Box<[u8]>,
    repeats: Repeats,
    pub(super) frames_damaged: u64,
    pub(super) frames_repeated: u64,
}

impl RadiotapSocket {
    pub(super) fn open(index: u32, own_mac: [u8; 6]) -> io::Result<Self> {
        let descriptor = packet_socket::open()?;
        packet_socket::listen(&descriptor, index, &CLEAR_DATA_FRAMES)?;
        Ok(Self {
            descriptor,
            own_mac,
            buffer: vec![0; MAX_FRAME_BYTES].into(),
            repeats: Repeats::new(SENDERS),
            frames_damaged: 0,
            frames_repeated: 0,
        })
    }

    /// `None` if no more is waiting.
    pub(super) fn receive(&mut self, now: Instant) -> Option<Heard<'_>> {
        let flags = MsgFlags::MSG_DONTWAIT | MsgFlags::MSG_TRUNC;
        // An error only says that the interface went down, which netlink tells us too.
        let length = socket::recv(self.descriptor.as_raw_fd(), &mut self.buffer, flags).ok()?;
        let Some(bytes) = self.buffer.get(..length) else { return Some(Heard::Nothing) };
        let captured = wifi::parse(bytes);
        self.frames_damaged += u64::from(captured.is_err());
        let Ok(wifi::Captured { radiotap, data: Some(frame), .. }) = captured else {
            return Some(Heard::Nothing);
        };
        Some(match (frame.transmitter == self.own_mac, radiotap.transmit_status()) {
            (true, Some(status)) => Heard::Status(frame, status),
            (false, None) if self.repeats.is_repeat(now, &frame) => {
                self.frames_repeated += 1;
                Heard::Nothing
            }
            (false, None) => Heard::Frame(frame),
            _ => Heard::Nothing,
        })
    }

    /// Hands a frame, radiotap header first, to the kernel, and tells whether it was taken.
    pub(super) fn inject(&self, bytes: &[u8]) -> bool {
        socket::send(self.descriptor.as_raw_fd(), bytes, MsgFlags::MSG_DONTWAIT).is_ok()
    }
}

impl AsFd for RadiotapSocket {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.descriptor.as_fd()
    }
}
