//! Only a mesh's key admits a board, and what it sends is sealed.

use hopwise_tests::firmware::status;
use hopwise_tests::hopwise::keygen;
use hopwise_tests::{A, C, D, Network, wait_until};

use crate::line::{self, GATEWAY, LAN_HOST, Line, start_daemon, start_gateway};

#[test]
fn a_board_with_another_key_is_kept_out_and_says_why() {
    let network = Network::new(4, &[(A, C)]);
    let daemon = start_daemon(&network, &keygen());
    let _gateway = start_gateway(&network, &keygen());

    // Two keys may share an id, and then a frame counts as forged.
    wait_until("each drops the other's frames", || {
        for (from, to) in [(A, C), (D, A)] {
            let ping = network[from].try_run(&format!("ping -n -c 1 -W 1 {}", to.ipv4()));
            assert!(!ping.status.success(), "{ping}");
        }
        let (board, drops) = (status(&network[D], GATEWAY[0]), daemon.node(A).status().drops);
        board.dropped("wrong_key") + board.dropped("forged") > 0
            && drops["wrong_key"] + drops["forged"] > 0
    });

    assert!(status(&network[D], GATEWAY[0]).neighbours.is_empty());
    assert!(daemon.node(A).neighbours().is_empty());
}

#[test]
fn a_payload_never_shows_on_the_mesh() {
    let network = line::network();
    let _line = Line::start(&network);
    let sniffer = network.medium().sniff();

    let ping = format!("ping -n -c 1 -W 10 -s 1000 -p a5 {}", LAN_HOST[0]);
    wait_until("a ping is answered", || network[A].try_run(&ping).status.success());

    wait_until("it has been seen on both hops, both ways", || {
        sniffer.frames().iter().filter(|frame| frame.bytes.len() > 1000).count() >= 4
    });
    for frame in sniffer.frames() {
        assert!(!frame.bytes.windows(16).any(|bytes| bytes == [0xa5; 16]), "{frame:?}");
    }
}
