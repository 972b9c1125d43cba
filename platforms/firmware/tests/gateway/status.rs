//! Two clients of the status page, of which only one is served at a time.

use std::time::Duration;

use hopwise_firmware::smoltcp::wire::IpProtocol::Tcp;

use crate::board::Rig;
use crate::frames::{GATEWAY_V4, arp_request, ipv4};

const SYN: u8 = 0x02;
const RST: u8 = 0x04;
const ACK: u8 = 0x10;
const REQUEST: &[u8] = b"GET / HTTP/1.0\r\n\r\n";
/// Where a frame has its TCP sequence number.
const SEQUENCE: usize = 38;
const SECOND: Duration = Duration::from_secs(1);

/// It acknowledges none of the page, and so never gets all of it.
struct Client {
    port: u16,
    sequence: u32,
    acknowledged: u32,
}

impl Client {
    fn connect(rig: &mut Rig, port: u16) -> Self {
        let mut client = Self { port, sequence: 0, acknowledged: 0 };
        rig.receive_on_lan(arp_request(GATEWAY_V4));
        let answer = client.send(rig, SYN, &[]).pop().unwrap();
        let first = u32::from_be_bytes(*answer[SEQUENCE..].first_chunk().unwrap());
        client.acknowledged = first.wrapping_add(1);
        client.send(rig, ACK, &[]);
        client
    }

    fn send(&mut self, rig: &mut Rig, flags: u8, data: &[u8]) -> Vec<Vec<u8>> {
        let ports = [self.port, 80].map(u16::to_be_bytes).concat();
        let numbers = [self.sequence, self.acknowledged].map(u32::to_be_bytes).concat();
        let segment = [&ports[..], &numbers, &[0x50, flags, 9, 9, 0, 0, 0, 0], data].concat();
        self.sequence += data.len() as u32 + u32::from(flags == SYN);
        rig.receive_on_lan(ipv4(GATEWAY_V4, 64, Tcp, &segment));
        rig.run_for(Duration::ZERO)
    }

    fn is_served_in(&self, frames: &[Vec<u8>]) -> bool {
        let mut own =
            frames.iter().filter(|it| it[SEQUENCE - 2..SEQUENCE] == self.port.to_be_bytes());
        own.any(|frame| frame.windows(6).any(|bytes| bytes == b"200 OK"))
    }
}

/// One client that is being served, and one that came a second later and waits.
fn queue(rig: &mut Rig) -> (Client, Client) {
    let mut served = Client::connect(rig, 1001);
    let sent = served.send(rig, ACK, REQUEST);
    assert!(served.is_served_in(&sent));
    rig.run_for(SECOND);
    let mut waiting = Client::connect(rig, 1002);
    let sent = waiting.send(rig, ACK, REQUEST);
    assert!(!waiting.is_served_in(&sent));
    (served, waiting)
}

#[test]
fn the_next_client_is_served_when_one_resets() {
    let mut rig = Rig::start();
    let (mut served, waiting) = queue(&mut rig);

    assert!(waiting.is_served_in(&served.send(&mut rig, RST, &[])));
}

#[test]
fn the_next_client_is_served_when_one_is_cut_off() {
    let mut rig = Rig::start();
    let (_stalled, waiting) = queue(&mut rig);

    assert!(waiting.is_served_in(&rig.run_for(9 * SECOND)));
}
