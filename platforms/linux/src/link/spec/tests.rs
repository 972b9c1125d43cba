use std::time::Duration;

use super::*;
use crate::InterfaceNameError;

fn spec(text: &str) -> LinkSpec {
    text.parse().unwrap()
}

#[track_caller]
fn assert_refused(cases: &[(&str, &str)]) {
    for (text, expected) in cases {
        let message = text.parse::<LinkSpec>().expect_err(text).to_string();
        assert!(message.contains(expected), "{text}: {message}");
    }
}

#[test]
fn a_bare_name_is_an_ethernet_link() {
    assert_eq!(spec("eth0").kind, Kind::Ethernet("eth0".parse().unwrap()));
    assert_eq!(spec("ethernet:eth0"), spec("eth0"));
}

#[test]
fn another_kind_is_refused_by_name() {
    for (text, kind) in [("lora:tty0", "lora"), ("tcp:[::1]:4000", "tcp"), (":eth0", "")] {
        let expected = LinkSpecError::UnsupportedKind(kind.to_owned());
        assert_eq!(text.parse::<LinkSpec>(), Err(expected));
    }
}

#[test]
fn a_kind_needs_an_interface() {
    for text in ["ethernet:", "wifi:", "monitor:,channel=1", "tap:", "tun:,192.0.2.1:1"] {
        assert_eq!(text.parse::<LinkSpec>(), Err(InterfaceNameError::Missing.into()));
    }
}

#[test]
fn every_kind_takes_a_cost() {
    for text in ["e0", "monitor:w0", "wifi:w0", "tap:t0", "udp:[::]:1", "tun:t0,192.0.2.1:1"] {
        assert_eq!(spec(text).cost(), 1);
        assert_eq!(spec(&format!("{text},cost=255")).cost(), 255);
    }
}

#[test]
fn only_a_channel_leaves_the_set_up_to_the_node() {
    assert_eq!(spec("monitor:wlan0,rate=12").setup(), None);
    assert_eq!(spec("monitor:wlan0,channel=6").setup().unwrap().mode, Mode::Monitor);
    assert_eq!(spec("wifi:wlan0,channel=6").setup().unwrap().mode, Mode::Ibss);

    let mut expected = Setup::new(Mode::MeshPoint, "36".parse().unwrap());
    (expected.rate, expected.take_over) = (Some("24".parse().unwrap()), true);
    assert_eq!(
        spec("WiFi:wlan0, Channel=36, mode=Mesh-Point,rate = 24,take-over,").setup(),
        Some(expected)
    );
}

#[test]
fn peers_and_options_come_in_any_order() {
    let link = spec("udp:[::]:4000,keepalive,192.0.2.1:1,mtu=1200,[fe80::2%Eth0.5]:2");
    let udp = link.udp_options().unwrap();
    let peers: Vec<_> = udp.peers.iter().map(ToString::to_string).collect();
    assert_eq!(link.name(), "udp:[::]:4000");
    assert_eq!(peers, ["192.0.2.1:1", "[fe80::2%Eth0.5]:2"]);
    assert_eq!((udp.mtu, udp.keepalive), (Some(1200), Some(Duration::from_secs(25))));
}

#[test]
fn a_link_local_peer_is_on_the_listeners_interface() {
    assert_eq!(spec("udp:[fe80::1%e0]:1,[fe80::2]:1"), spec("udp:[fe80::1%e0]:1,[fe80::2%e0]:1"));
}

#[test]
fn only_a_low_port_needs_the_right_to_bind() {
    let needs_it = |port| spec(&format!("udp:[::]:{port}")).rights().net_bind_service;
    assert_eq!([0, 1, 1023, 1024].map(needs_it), [false, true, true, false]);
}

#[test]
fn a_wrong_option_is_named() {
    assert_refused(&[
        ("wifi:wlan0,chanel=1", "\"chanel=1\": a radio's options are"),
        ("wifi:wlan0,channel=1,channel=6", "\"channel=6\": it is given twice"),
        ("wifi:wlan0,channel=one", "\"channel=one\""),
        ("wifi:wlan0,channel", "needs a value"),
        ("wifi:wlan0,channel=1,mode=monitor", "takes ibss or mesh-point"),
        ("monitor:wlan0,channel=1,mode=ibss", "takes monitor mode"),
        ("wifi:wlan0,rate=12", "`rate` is for setting the radio up"),
        ("monitor:wlan0,take-over", "needs a channel"),
        ("eth0,eth1", "\"eth1\": this kind of link has only the options cost=N and range"),
        ("eth0,range=0", "\"range=0\": give whole metres"),
        ("eth0,range=1.500", "give whole metres"),
        ("eth0,cost=0", "from 1 to 255"),
        ("tap:t0,cost=256", "from 1 to 255"),
        ("udp:[::]:1,mtu=575", "from 576 to 9000"),
        ("udp:[::]:1,keepalive=0", "from 1 to 240"),
        ("udp:[::]:1,keepalive,keepalive=5", "given twice"),
        ("udp:[::]:1,channel=1", "give a peer as ADDRESS:PORT"),
    ]);
}

#[test]
fn a_wrong_address_is_named() {
    assert_refused(&[
        ("udp:", "address to listen on is missing"),
        ("tun:t0", "address to listen on is missing"),
        ("udp:4000", "\"4000\": give an IP address and a port"),
        ("udp:[::]:1,192.0.2.1", "\"192.0.2.1\": give an IP address and a port"),
        ("udp:[::]:1,mesh.example:1", "names are not looked up"),
        ("udp:[::]:1,0.0.0.0:1", "a peer needs its own address"),
        ("udp:[::]:1,192.0.2.1:0", "a port other than 0"),
        ("udp:[::]:1,224.0.0.1:1", "not that of a group"),
        ("udp:[::]:1,192.0.2.1:1,[::ffff:192.0.2.1]:1", "given twice"),
        ("udp:0.0.0.0:1,[2001:db8::1]:1", "listen on [::] for both"),
        ("udp:[::]:1,[fe80::2]:1", "name its interface"),
        ("udp:[fe80::1%]:1", "interface name is missing"),
        ("udp:[fe80::1%e0]:1,[fe80::2%e1]:1", "another interface"),
        ("udp:[2001:db8::1%e0]:1", "only a link-local"),
        ("tun:t0,0.0.0.0:1", "an address and a port of its own"),
        ("tun:t0,[fe80::1%e0]:1", "name no interface"),
        ("tun:t0,[2001:db8::1]:1,192.0.2.1:1", "other IP version"),
    ]);
}

#[test]
fn a_link_has_the_nodes_range_unless_it_runs_over_ip_or_has_its_own() {
    for (text, range_m) in [
        ("eth0", Some(250)),
        ("tap:tap0", Some(250)),
        ("wifi:wlan0,range=1.5km", Some(1500)),
        ("monitor:wlan0,range=None", None),
        ("udp:0.0.0.0:4000", None),
        ("tun:tun0,192.0.2.1:4000", None),
        ("udp:0.0.0.0:4000,range=800m", Some(800)),
    ] {
        let spec: LinkSpec = text.parse().unwrap();
        assert_eq!(spec.or_range(Range::default()).range_m(), range_m, "{text}");
    }
}
