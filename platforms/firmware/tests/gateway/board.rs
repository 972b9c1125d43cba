//! The least that a port has to write.

use std::collections::VecDeque;
use std::time::Duration;

use hopwise_firmware::smoltcp::phy::{self, DeviceCapabilities};
use hopwise_firmware::smoltcp::time;
use hopwise_firmware::smoltcp::wire::EthernetAddress;
use hopwise_firmware::{Board, Gateway, Instant, NoEntropy, Port};

pub(crate) const LAN_MAC: EthernetAddress = EthernetAddress([2, 0, 0, 0, 0, 2]);
const SETTINGS: &str = "
    address 10.42.0.3/16
    address fd42::3/64
    lan 192.168.3.1/24
    lan fd00:3::1/64
    hopwise-key-1:AAECAwQFBgcICQoLDA0ODxAREhMUFRYXGBkaGxwdHh-RJn6K";

pub(crate) struct Rig(Box<Gateway<Queues>>);

impl Rig {
    /// A gateway that has already made its first advertisement.
    pub(crate) fn start() -> Self {
        let macs = [EthernetAddress([2, 0, 0, 0, 0, 1]), LAN_MAC];
        let ports = macs.map(|mac| Port::new(Nic::default(), mac));
        let board = Queues { ports, now: Instant::from_micros(0), drawn: 0, free_heap: None };
        let mut rig = Self(Gateway::start(board, SETTINGS.as_bytes()).unwrap());
        rig.run_for(Duration::ZERO);
        rig
    }

    pub(crate) fn receive_on_lan(&mut self, frame: Vec<u8>) {
        self.lan().received.push_back(frame);
    }

    pub(crate) fn set_free_heap(&mut self, bytes: usize) {
        self.0.board().free_heap = Some(bytes);
    }

    /// Returns what the gateway has sent to the LAN meanwhile. Panics if it will not sleep.
    pub(crate) fn run_for(&mut self, time: Duration) -> Vec<Vec<u8>> {
        let end = self.0.board().now + time;
        for _ in 0..1000 {
            let deadline = self.0.turn();
            if !self.lan().received.is_empty() {
                continue;
            }
            let now = &mut self.0.board().now;
            match deadline.filter(|&deadline| deadline <= end) {
                Some(deadline) => *now = deadline.max(*now),
                None => {
                    *now = end;
                    return std::mem::take(&mut self.lan().sent);
                }
            }
        }
        panic!("the gateway never sleeps");
    }

    fn lan(&mut self) -> &mut Nic {
        &mut self.0.board().ports[1].device
    }
}

struct Queues {
    ports: [Port<Nic>; 2],
    now: Instant,
    drawn: u8,
    free_heap: Option<usize>,
}

impl Board for Queues {
    type Device = Nic;

    fn ports(&mut self) -> &mut [Port<Nic>] {
        &mut self.ports
    }

    fn now(&self) -> Instant {
        self.now
    }

    /// Good for tests alone.
    fn entropy(&mut self, bytes: &mut [u8]) -> Result<(), NoEntropy> {
        self.drawn += 1;
        bytes.fill(self.drawn);
        Ok(())
    }

    fn sleep(&mut self, _: Option<Instant>) {}

    fn free_heap(&self) -> Option<usize> {
        self.free_heap
    }
}

#[derive(Default)]
struct Nic {
    received: VecDeque<Vec<u8>>,
    sent: Vec<Vec<u8>>,
}

struct RxToken(Vec<u8>);
struct TxToken<'a>(&'a mut Vec<Vec<u8>>);

impl phy::Device for Nic {
    type RxToken<'a> = RxToken;
    type TxToken<'a> = TxToken<'a>;

    fn receive(&mut self, _: time::Instant) -> Option<(RxToken, TxToken<'_>)> {
        Some((RxToken(self.received.pop_front()?), TxToken(&mut self.sent)))
    }

    fn transmit(&mut self, _: time::Instant) -> Option<TxToken<'_>> {
        Some(TxToken(&mut self.sent))
    }

    fn capabilities(&self) -> DeviceCapabilities {
        let mut capabilities = DeviceCapabilities::default();
        capabilities.max_transmission_unit = 1514;
        capabilities
    }
}

impl phy::RxToken for RxToken {
    fn consume<R, F: FnOnce(&[u8]) -> R>(self, read: F) -> R {
        read(&self.0)
    }
}

impl phy::TxToken for TxToken<'_> {
    fn consume<R, F: FnOnce(&mut [u8]) -> R>(self, length: usize, write: F) -> R {
        let mut frame = vec![0; length];
        let result = write(&mut frame);
        self.0.push(frame);
        result
    }
}
