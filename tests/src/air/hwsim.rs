//! mac80211_hwsim's generic netlink family, by which a process makes radios and carries their
//! frames. The numbers are those of the kernel's `mac80211_hwsim.h`.

use std::collections::VecDeque;
use std::io::{self, Cursor};
use std::os::fd::{AsRawFd, BorrowedFd};
use std::time::Duration;

use neli::consts::nl::NlmF;
use neli::consts::socket::{Msg, NlFamily};
use neli::genl::{AttrTypeBuilder, Genlmsghdr, GenlmsghdrBuilder, NlattrBuilder};
use neli::nl::{NlPayload, Nlmsghdr, NlmsghdrBuilder};
use neli::socket::NlSocket;
use neli::utils::Groups;
use neli::{FromBytes, ToBytes};
use nix::poll::{PollFd, PollFlags, ppoll};
use nix::sys::socket::{setsockopt, sockopt};
use pnet_datalink::MacAddr;

use super::timing::Rate;
use crate::Namespace;

mod controller {
    pub(super) const FAMILY: u16 = 0x10;
    pub(super) const GET_FAMILY: u8 = 3;
    pub(super) const FAMILY_ID: u16 = 1;
    pub(super) const FAMILY_NAME: u16 = 2;
}

mod command {
    pub(super) const REGISTER: u8 = 1;
    pub(super) const FRAME: u8 = 2;
    pub(super) const TX_INFO_FRAME: u8 = 3;
    pub(super) const NEW_RADIO: u8 = 4;
    pub(super) const DEL_RADIO: u8 = 5;
    pub(super) const ADD_MAC_ADDR: u8 = 7;
    pub(super) const DEL_MAC_ADDR: u8 = 8;
}

mod attribute {
    pub(super) const RECEIVER: u16 = 1;
    pub(super) const TRANSMITTER: u16 = 2;
    pub(super) const FRAME: u16 = 3;
    pub(super) const FLAGS: u16 = 4;
    pub(super) const RX_RATE: u16 = 5;
    pub(super) const SIGNAL: u16 = 6;
    pub(super) const TX_INFO: u16 = 7;
    pub(super) const COOKIE: u16 = 8;
    pub(super) const RADIO_NAME: u16 = 17;
    pub(super) const FREQUENCY: u16 = 19;
    pub(super) const TX_INFO_FLAGS: u16 = 21;
    pub(super) const PERMANENT_ADDRESS: u16 = 22;
}

const FLAG_NO_ACK: u32 = 1 << 1;
const FLAG_ACKNOWLEDGED: u32 = 1 << 2;
/// The flags of a rate whose index is an HT or a VHT one.
const RATE_IS_MCS: u16 = 1 << 3 | 1 << 8;
const RATE_TABLE_ROWS: usize = 4;
const END_OF_RATE_TABLE: u8 = 0xff;

const SIGNAL_DBM: i32 = -50;
const MAX_MESSAGE_BYTES: usize = 8192;
/// Room for every frame that the radios can hold, so that none is lost on its way here.
const RECEIVE_BUFFER_BYTES: usize = 16 << 20;

type Message = Genlmsghdr<u8, u16>;

/// What the kernel tells the medium about a radio, which it names by its permanent address.
pub(super) struct Notice {
    pub(super) radio: MacAddr,
    pub(super) news: News,
}

pub(super) enum News {
    Transmit(Outgoing),
    AddressAdded(MacAddr),
    AddressRemoved(MacAddr),
}

/// A frame that a radio has been given to send.
pub(super) struct Outgoing {
    pub(super) bytes: Vec<u8>,
    pub(super) wants_acknowledgement: bool,
    /// The rate of each attempt that it may have.
    pub(super) rates: Vec<Rate>,
    frequency_mhz: u32,
    cookie: [u8; 8],
    /// Rows of a rate's index and a number of attempts.
    rate_table: Vec<[u8; 2]>,
}

impl Outgoing {
    /// Gives it so many attempts, all at its first rate.
    pub(super) fn set_attempts(&mut self, count: u8) {
        self.rate_table = vec![[self.rates[0].index, count]];
        self.rates = vec![self.rates[0]; count.into()];
    }
}

/// How a frame's sending ended, as its radio tells it.
pub(super) struct Status {
    pub(super) attempts: usize,
    pub(super) is_acknowledged: bool,
}

/// A socket to the hwsim of one namespace.
pub(super) struct Hwsim {
    socket: NlSocket,
    family: u16,
    /// Notices that came while an answer was awaited.
    unread: VecDeque<Message>,
}

impl Hwsim {
    pub(super) fn open(namespace: &Namespace) -> Self {
        let socket =
            namespace.enter(|| NlSocket::connect(NlFamily::Generic, None, Groups::empty()));
        let socket = socket.expect("open a netlink socket");
        let mut hwsim = Self { socket, family: controller::FAMILY, unread: VecDeque::new() };
        hwsim
            .request(controller::GET_FAMILY, &[(controller::FAMILY_NAME, b"MAC80211_HWSIM\0")])
            .expect("radios need mac80211_hwsim: run this through tests/guest");
        let family = hwsim.unread.pop_front().expect("the family is described");
        hwsim.family = u16::from_ne_bytes(fixed(&family, controller::FAMILY_ID));
        hwsim
    }

    /// Has every frame of the radios that are made in this namespace come here, wherever they move.
    pub(super) fn become_the_medium(&mut self) {
        setsockopt(&self.descriptor(), sockopt::RcvBufForce, &RECEIVE_BUFFER_BYTES)
            .expect("size the receive buffer");
        self.request(command::REGISTER, &[]).expect("register as the medium");
    }

    /// Makes a radio with one interface.
    pub(super) fn create_radio(&mut self, name: &str, address: MacAddr) {
        let attributes = [
            (attribute::RADIO_NAME, name.as_bytes()),
            (attribute::PERMANENT_ADDRESS, &address.octets()),
        ];
        self.request(command::NEW_RADIO, &attributes).expect("create a radio");
    }

    pub(super) fn destroy_radio(&mut self, name: &str) {
        let attributes = [(attribute::RADIO_NAME, name.as_bytes())];
        self.request(command::DEL_RADIO, &attributes).expect("destroy a radio");
    }

    /// Gives `radio` a frame. It takes none while it is off, or on another channel.
    pub(super) fn deliver(&mut self, radio: MacAddr, frame: &Outgoing, rate: Rate) -> bool {
        let attributes = [
            (attribute::RECEIVER, &radio.octets()[..]),
            (attribute::FRAME, &frame.bytes),
            (attribute::RX_RATE, &u32::from(rate.index).to_ne_bytes()),
            (attribute::SIGNAL, &SIGNAL_DBM.to_ne_bytes()),
            (attribute::FREQUENCY, &frame.frequency_mhz.to_ne_bytes()),
        ];
        self.request(command::FRAME, &attributes).is_ok()
    }

    /// Gives `radio` the status of a frame that it sent.
    pub(super) fn report(&mut self, radio: MacAddr, frame: &Outgoing, status: &Status) {
        let flags = match (frame.wants_acknowledgement, status.is_acknowledged) {
            (false, _) => FLAG_NO_ACK,
            (true, true) => FLAG_ACKNOWLEDGED,
            (true, false) => 0,
        };
        let rows = rows_used(&frame.rate_table, status.attempts);
        let attributes = [
            (attribute::TRANSMITTER, &radio.octets()[..]),
            (attribute::FLAGS, &flags.to_ne_bytes()),
            (attribute::COOKIE, &frame.cookie),
            (attribute::SIGNAL, &SIGNAL_DBM.to_ne_bytes()),
            (attribute::TX_INFO, rows.as_flattened()),
        ];
        // A radio that has been stopped since has forgotten the frame.
        let _ = self.request(command::TX_INFO_FRAME, &attributes);
    }

    /// Returns when there is a notice, or after `limit`.
    pub(super) fn wait(&self, limit: Duration) {
        if self.unread.is_empty() {
            let mut sockets = [PollFd::new(self.descriptor(), PollFlags::POLLIN)];
            // An interrupted wait is only a short one.
            let _ = ppoll(&mut sockets, Some(limit.into()), None);
        }
    }

    /// The next notice, if one is waiting.
    pub(super) fn notice(&mut self) -> Option<Notice> {
        let message = match self.unread.pop_front() {
            Some(message) => message,
            None => self.receive(Msg::DONTWAIT)?.get_payload()?.clone(),
        };
        let address = || fixed(&message, attribute::RECEIVER).into();
        let news = match *message.cmd() {
            command::FRAME => News::Transmit(outgoing(&message)),
            command::ADD_MAC_ADDR => News::AddressAdded(address()),
            command::DEL_MAC_ADDR => News::AddressRemoved(address()),
            other => panic!("hwsim sent the unknown command {other}"),
        };
        Some(Notice { radio: fixed(&message, attribute::TRANSMITTER).into(), news })
    }

    fn request(&mut self, command: u8, attributes: &[(u16, &[u8])]) -> io::Result<()> {
        self.socket.send(encode(self.family, command, attributes), Msg::empty())?;
        loop {
            match self.receive(Msg::empty()).expect("the kernel answers").nl_payload() {
                NlPayload::Payload(message) => self.unread.push_back(message.clone()),
                // A positive code is the number of a new radio.
                NlPayload::Err(answer) if *answer.error() < 0 => {
                    return Err(io::Error::from_raw_os_error(-answer.error()));
                }
                _ => return Ok(()),
            }
        }
    }

    fn receive(&self, flags: Msg) -> Option<Nlmsghdr<u16, Message>> {
        let mut buffer = [0; MAX_MESSAGE_BYTES];
        let length = match self.socket.recv(&mut buffer[..], flags) {
            Err(error) if error.kind() == io::ErrorKind::WouldBlock => return None,
            outcome => outcome.expect("read from hwsim").0,
        };
        Some(Nlmsghdr::from_bytes(&mut Cursor::new(&buffer[..length])).expect("parse a message"))
    }

    fn descriptor(&self) -> BorrowedFd<'_> {
        // SAFETY: the socket keeps its descriptor open for as long as `self` is borrowed.
        unsafe { BorrowedFd::borrow_raw(self.socket.as_raw_fd()) }
    }
}

fn outgoing(message: &Message) -> Outgoing {
    let frequency_mhz = u32::from_ne_bytes(fixed(message, attribute::FREQUENCY));
    let rows = value(message, attribute::TX_INFO).as_chunks().0.iter().copied();
    let rate_table: Vec<_> = rows.take_while(|&[index, _]| index != END_OF_RATE_TABLE).collect();
    let [_, low, high, ..] = fixed::<{ 3 * RATE_TABLE_ROWS }>(message, attribute::TX_INFO_FLAGS);
    assert!(u16::from_ne_bytes([low, high]) & RATE_IS_MCS == 0, "the medium has no HT rates");
    let attempts =
        |&[index, count]: &[u8; 2]| vec![Rate::new(index, frequency_mhz); count.max(1).into()];
    Outgoing {
        bytes: value(message, attribute::FRAME).to_vec(),
        wants_acknowledgement: u32::from_ne_bytes(fixed(message, attribute::FLAGS)) & FLAG_NO_ACK
            == 0,
        rates: rate_table.iter().flat_map(attempts).collect(),
        frequency_mhz,
        cookie: fixed(message, attribute::COOKIE),
        rate_table,
    }
}

/// A rate table, cut short after so many attempts.
fn rows_used(rate_table: &[[u8; 2]], attempts: usize) -> [[u8; 2]; RATE_TABLE_ROWS] {
    let mut rows = [[END_OF_RATE_TABLE, 0]; RATE_TABLE_ROWS];
    let mut left = u8::try_from(attempts).unwrap_or(u8::MAX);
    for (row, &[index, count]) in rows.iter_mut().zip(rate_table) {
        if left > 0 {
            *row = [index, count.clamp(1, left)];
            left -= row[1];
        }
    }
    rows
}

fn encode(family: u16, command: u8, attributes: &[(u16, &[u8])]) -> Vec<u8> {
    let attribute = |&(kind, value): &(u16, &[u8])| {
        let kind = AttrTypeBuilder::default().nla_type(kind).build().expect("it has a type");
        NlattrBuilder::default().nla_type(kind).nla_payload(value).build().expect("it is whole")
    };
    let attributes = attributes.iter().map(attribute).collect();
    let body = GenlmsghdrBuilder::default().cmd(command).version(1).attrs(attributes).build();
    let message = NlmsghdrBuilder::<u16, Message>::default()
        .nl_type(family)
        .nl_flags(NlmF::REQUEST | NlmF::ACK)
        .nl_payload(NlPayload::Payload(body.expect("it is whole")))
        .build();
    let mut bytes = Cursor::new(Vec::new());
    message.expect("it is whole").to_bytes(&mut bytes).expect("write to memory");
    bytes.into_inner()
}

fn value(message: &Message, kind: u16) -> &[u8] {
    let found = message.attrs().iter().find(|attribute| *attribute.nla_type().nla_type() == kind);
    found.unwrap_or_else(|| panic!("no attribute {kind} in {message:?}")).nla_payload().as_ref()
}

fn fixed<const BYTES: usize>(message: &Message, kind: u16) -> [u8; BYTES] {
    value(message, kind).try_into().expect("an attribute has its usual size")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_status_spends_the_rate_table_from_its_top() {
        let unused = [END_OF_RATE_TABLE, 0];
        let table = [[11, 2], [8, 3], [4, 4]];

        assert_eq!(rows_used(&table, 1), [[11, 1], unused, unused, unused]);
        assert_eq!(rows_used(&table, 6), [[11, 2], [8, 3], [4, 1], unused]);
    }
}
