//! A board with nothing to do sleeps.

use std::thread::sleep;
use std::time::Duration;

use hopwise_tests::firmware::status;
use hopwise_tests::{D, wait_until};

use crate::line::{self, GATEWAY, Line};

const QUIET: Duration = Duration::from_secs(5);

#[test]
fn an_idle_board_takes_no_turns_and_no_processor_time() {
    let network = line::network();
    let line = Line::start(&network);
    let cpu_time = || line.relay.qemu().cpu_time() + line.gateway.qemu().cpu_time();

    wait_until("both boards sleep", || {
        let turns_before = status(&network[D], GATEWAY[0]).turns;
        let cpu_before = cpu_time();
        sleep(QUIET);
        let cpu = cpu_time() - cpu_before;
        // Serving the page takes some.
        let turns = status(&network[D], GATEWAY[0]).turns - turns_before;
        println!("in {QUIET:?}: {turns} turns of the gateway, {cpu:?} for both emulators");
        turns < 50 && cpu < QUIET / 100
    });
}
