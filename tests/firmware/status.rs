//! The status page.

use std::io::Write;
use std::net::TcpStream;

use hopwise_tests::firmware::status;
use hopwise_tests::hopwise::keygen;
use hopwise_tests::{A, B, C, D, wait_until};

use crate::line::{self, GATEWAY, Line, start_gateway};

#[test]
fn it_is_served_to_the_mesh_and_the_lan() {
    let network = line::network();
    let _line = Line::start(&network);

    for (client, addresses) in [(A, C.addresses()), (D, GATEWAY)] {
        for address in addresses {
            let page = status(&network[client], address);
            assert_eq!(page.version, 1);
            assert_eq!(page.addresses, ["10.42.0.3/16", "fd42::3/64"]);
            assert_eq!(page.lan, ["192.168.3.1/24", "fd00:3::1/64"]);
            assert!(page.packets_delivered > 0 && page.lan_hosts.unwrap().entries > 0);
        }
    }
    wait_until("the relay shows both its neighbours", || {
        let neighbours = status(&network[A], B.ipv4()).neighbours;
        [A, C].iter().all(|host| {
            neighbours.iter().any(|each| each.address == Some(host.ipv4()) && each.state == "up")
        })
    });
}

#[test]
fn clients_that_stall_or_ask_for_something_else_keep_nobody_out() {
    let network = line::network();
    let _gateway = start_gateway(&network, &keygen());
    let connect = || network[D].enter(|| TcpStream::connect((GATEWAY[0], 80))).unwrap();

    // These two take all of its sockets.
    let (_silent, mut long_winded) = (connect(), connect());
    long_winded.write_all(&[b'x'; 5000]).unwrap();

    assert_eq!(status(&network[D], GATEWAY[0]).version, 1);
    wait_until("another page is refused", || {
        let curl = "curl --disable --noproxy * --silent --include http://192.168.3.1/other";
        network[D].try_run(curl).stdout.starts_with("HTTP/1.0 404 ")
    });
}
