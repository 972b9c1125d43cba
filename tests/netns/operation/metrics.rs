//! Prometheus scrapes a node.

use std::fs::{self, File};
use std::io::Read;
use std::net::{TcpListener, TcpStream};
use std::time::Duration;

use hopwise_tests::hopwise::spawn;
use hopwise_tests::traffic::Probe;
use hopwise_tests::{A, B, C, Host, Mesh, Network, Outcome};

const LISTEN: &str = "127.0.0.1:9642";

fn scrape(host: &Host) -> String {
    host.run(&format!("curl --silent --fail --noproxy * --max-time 60 http://{LISTEN}/metrics"))
}

#[track_caller]
fn value(page: &str, series: &str) -> f64 {
    let line = page.lines().find_map(|line| line.strip_prefix(series)?.strip_prefix(' '));
    line.unwrap_or_else(|| panic!("no {series} in\n{page}")).parse().unwrap()
}

#[test]
fn promtool_accepts_what_a_busy_relay_serves() {
    let network = Network::new(3, &[(A, B), (B, C)]);
    let mut mesh = Mesh::empty(&network);
    mesh.start_node(A, &[]);
    let shown = ["--announce", "172.16.0.0/12", "--link", r#"a"b\c"#, "--position", "fixed:0,0"];
    mesh.start_node(B, &[&["--metrics", LISTEN], &shown[..]].concat());
    mesh.start_node(C, &[]);
    Probe::start(&network[A], &network[C]).wait_for_more(100);

    let page = scrape(&network[B]);

    let saved = network[B].file("metrics");
    fs::write(&saved, &page).unwrap();
    let mut promtool = network[B].command("promtool");
    Outcome::of(promtool.args(["check", "metrics"]).stdin(File::open(saved).unwrap()))
        .expect_success();
    assert!(value(&page, "hopwise_packets_forwarded_total") >= 100.0);
    assert_eq!(value(&page, r#"hopwise_link_up{link="air0",kind="ethernet"}"#), 1.0);
    assert_eq!(value(&page, r#"hopwise_link_up{link="a\"b\\c",kind="ethernet"}"#), 0.0);
    assert_eq!(value(&page, r#"hopwise_prefix_announced{prefix="172.16.0.0/12"}"#), 1.0);
    assert_eq!(value(&page, "hopwise_has_position"), 1.0);
    assert_eq!(value(&page, "hopwise_preemptions_total"), 0.0);
    let to_c = format!(r#"{{neighbour="10.42.0.3",link="air0",link_address="{}"}}"#, C.mac(0));
    assert!(value(&page, &format!("hopwise_neighbour_quality_ratio{to_c}")) > 0.0);
}

#[test]
fn scrapers_that_hang_are_dropped_and_shut_nobody_out() {
    let network = Network::new(1, &[]);
    let _mesh = Mesh::start_with(&network, &["--metrics", LISTEN]);
    let connect = || network[A].enter(|| TcpStream::connect(LISTEN)).unwrap();
    let hanging: Vec<_> = (0..20).map(|_| connect()).collect();

    assert_eq!(value(&scrape(&network[A]), "hopwise_keys"), 0.0);

    for mut stream in hanging {
        stream.set_read_timeout(Some(Duration::from_secs(60))).unwrap();
        assert_eq!(stream.read(&mut [0]).unwrap(), 0, "the node closes the connection");
    }
}

#[test]
fn a_port_that_is_taken_is_named() {
    let network = Network::new(1, &[]);
    let _taken = network[A].enter(|| TcpListener::bind(LISTEN)).unwrap();
    let mut node = spawn(&network[A], &["--metrics", LISTEN]);

    assert_eq!(node.wait().code(), Some(1));
    assert!(node.log().contains("cannot serve metrics at 127.0.0.1:9642"));
}
