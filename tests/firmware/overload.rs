//! More packets, neighbours, destinations, prefixes and LAN hosts than a gateway has room for.

use std::net::Ipv4Addr;
use std::time::{Duration, Instant};

use hopwise_stack::smoltcp::phy::ChecksumCapabilities;
use hopwise_stack::smoltcp::wire::{
    ArpOperation, ArpPacket, ArpRepr, EthernetAddress, IpProtocol, Ipv4Packet, Ipv4Repr,
};
use hopwise_tests::firmware::{LAN, status};
use hopwise_tests::traffic::ping_sized;
use hopwise_tests::{A, B, C, D, Network, wait_until};

use crate::crowd::{self, ALIASES, Crowd, KEY};
use crate::line::{GATEWAY, LAN_HOST, start_daemon, start_gateway};
use crate::socket::Socket;

const ROUND: Duration = Duration::from_secs(3);
/// Besides the lab's own traffic, a round has at most this many turns, of a few packets each.
const MOST_TURNS: usize = 3000;
/// A gateway that is short of memory gives no answer.
const ANSWER_TIME: Duration = Duration::from_millis(50);
const SEARCH_TIME: Duration = Duration::from_millis(200);
const LAN_HOSTS: std::ops::Range<u8> = 10..110;
const CROWD: u8 = 40;

#[test]
fn a_gateway_drops_and_counts_within_its_memory_and_then_recovers() {
    let network = Network::new(4, &[(A, C), (B, C)]);
    let _gateway = start_gateway(&network, KEY);
    let at_rest = status(&network[D], GATEWAY[0]);
    let page = || {
        let page = status(&network[D], GATEWAY[0]);
        assert_eq!(page.boot_id, at_rest.boot_id, "the gateway has restarted");
        assert!(page.tables.values().all(|table| table.entries <= table.limit), "{page:?}");
        println!("{page:?}");
        page
    };
    let mut flood = Flood::new(&network);

    // Few searches succeed in a flood, so the tables are filled before it.
    let fits = at_rest.tables["neighbours"].limit as u8;
    wait_until("the tables of routes have overflowed", || {
        flood.visit_addresses(fits);
        let tables = page().tables;
        ["destinations", "requests", "exits"].iter().all(|&it| tables[it].evictions > 0)
    });
    // A crowd that just fits fills each neighbour's own queues, and a larger one churns the tables.
    wait_until("the gateway has carried and shed packets", || {
        (0..2).for_each(|_| flood.round(fits, 0));
        let page = page();
        page.packets_forwarded > 0 && page.dropped("queue_full") > 0
    });
    wait_until("the tables of outside addresses have overflowed", || {
        (0..2).for_each(|_| flood.round(fits, 50));
        let page = page();
        page.lan_hosts.unwrap().evictions > 0
            && page.tables["flows"].evictions > 0
            && page.gateway_drops["unresolved"] > 0
    });
    (0..2).for_each(|_| flood.round(CROWD, 50));

    let _daemon = start_daemon(&network, KEY);
    for address in LAN_HOST {
        wait_until("a large packet crosses again", || {
            ping_sized(&network[A], address, 1280).is_answered()
        });
    }
    let after = page();
    println!("at rest: {:?}\nafter overload: {:?}", at_rest.memory, after.memory);
    assert!(after.tables["neighbours"].evictions > 0, "{after:?}");
    // The margin is for paths that this flood misses.
    assert!(after.memory.stack_peak < after.memory.stack_size * 9 / 10, "{after:?}");
}

struct Flood {
    crowd: Crowd,
    lan: Socket,
    gateway_mac: [u8; 6],
    random: fastrand::Rng,
}

impl Flood {
    fn new(network: &Network) -> Self {
        let known = network[D].run(&format!("ip neighbour show {}", GATEWAY[0]));
        let mac = known.split(' ').find_map(|word| word.parse::<pnet_datalink::MacAddr>().ok());
        Self {
            crowd: Crowd::new(&network[B]),
            lan: Socket::open(&network[D], LAN),
            gateway_mac: mac.expect("the LAN host has spoken to its gateway").octets(),
            random: fastrand::Rng::with_seed(1),
        }
    }

    /// Sends one small packet at a time: to each address of each member, then to some behind them.
    fn visit_addresses(&mut self, members: u8) {
        self.crowd.grow_to(members);
        let own = (0..members * ALIASES).map(|n| crowd::address(n % members, n / members));
        for to in own.chain((0..20).map(|n| crowd::behind(n / 10, n))) {
            let host = LAN_HOSTS.start;
            self.send_on_lan(host, [8, 0], &ip_packet(lan_address(host), to, 0));
            let end = Instant::now() + SEARCH_TIME;
            while self.crowd.turn() == 0 && Instant::now() < end {}
        }
    }

    /// So many packets in a hundred are scattered over many addresses. The rest go between members.
    fn round(&mut self, members: u8, scattered: u8) {
        self.crowd.grow_to(members);
        let end = Instant::now() + ROUND;
        for _ in (0..MOST_TURNS).take_while(|_| Instant::now() < end) {
            let member = self.random.u8(..members);
            let packet = self.packet(crowd::address(member, 0), members, scattered);
            self.crowd.send(member, &packet);

            let host = self.random.u8(LAN_HOSTS);
            let packet = self.packet(lan_address(host), members, scattered);
            self.send_on_lan(host, [8, 0], &packet);
            self.send_on_lan(host, [8, 6], &who_has_the_gateway(host));
            self.run_until_answered(host);
        }
    }

    /// Keeps the flood to the emulator's pace. Otherwise, on a busy machine, frames would wait in
    /// its TAPs for longer than any neighbour does.
    fn run_until_answered(&mut self, host: u8) {
        let end = Instant::now() + ANSWER_TIME;
        while Instant::now() < end {
            self.crowd.turn();
            if std::iter::from_fn(|| self.lan.receive()).any(|it| it.starts_with(&lan_mac(host).0))
            {
                return;
            }
        }
    }

    /// Mostly of the largest size. Smaller ones leave gaps in the heap.
    fn packet(&mut self, src_addr: Ipv4Addr, members: u8, scattered: u8) -> Vec<u8> {
        let (member, any) = (self.random.u8(..members), self.random.u8(..));
        let dst_addr = match self.random.u8(..10) {
            _ if self.random.u8(..100) >= scattered => crowd::address(member, 0),
            0..4 => crowd::address(member, any),
            4..7 => crowd::behind(member, any),
            7 => Ipv4Addr::new(10, 42, 99, any),
            _ => lan_address(any),
        };
        ip_packet(src_addr, dst_addr, self.random.usize(..4000).min(1480))
    }

    fn send_on_lan(&mut self, host: u8, ethertype: [u8; 2], payload: &[u8]) {
        self.lan.send(&[&self.gateway_mac[..], &lan_mac(host).0, &ethertype, payload].concat());
    }
}

fn ip_packet(src_addr: Ipv4Addr, dst_addr: Ipv4Addr, payload_len: usize) -> Vec<u8> {
    let next_header = IpProtocol::Unknown(253);
    let header = Ipv4Repr { src_addr, dst_addr, next_header, payload_len, hop_limit: 64 };
    let mut packet = vec![0; header.buffer_len() + payload_len];
    header.emit(&mut Ipv4Packet::new_unchecked(&mut packet), &ChecksumCapabilities::default());
    packet
}

fn who_has_the_gateway(host: u8) -> Vec<u8> {
    let request = ArpRepr::EthernetIpv4 {
        operation: ArpOperation::Request,
        source_hardware_addr: lan_mac(host),
        source_protocol_addr: lan_address(host),
        target_hardware_addr: EthernetAddress::BROADCAST,
        target_protocol_addr: lan_address(1),
    };
    let mut bytes = vec![0; request.buffer_len()];
    request.emit(&mut ArpPacket::new_unchecked(&mut bytes));
    bytes
}

fn lan_address(host: u8) -> Ipv4Addr {
    Ipv4Addr::new(192, 168, 3, host)
}

fn lan_mac(host: u8) -> EthernetAddress {
    EthernetAddress([2, 0x1a, 0, 0, 0, host])
}
