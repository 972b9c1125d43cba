//! Where a node learns its position, what it does without one, and what PRE does with one.

mod failures;
mod gpsd;
mod preemption;
mod reload;
mod sources;

use std::fs::File;
use std::io::Write;
use std::path::Path;

use hopwise_tests::hopwise::Position;
use hopwise_tests::{Host, HostId, Mesh, wait_for};

/// Of the equator.
const METRES_IN_A_DEGREE: f64 = 111_319.5;
const NO_FIX: &str = "$GPRMC,,V,,,,,,,,,,N*53\r\n";

/// An RMC sentence, for a receiver that stands on the equator at that second of the day.
fn fix(second: u8, metres_east: f64) -> String {
    let minutes = metres_east / METRES_IN_A_DEGREE * 60.0;
    let body = format!("GPRMC,0000{second:02},A,0000.0000,N,000{minutes:07.4},E,0,,010125,,,A");
    format!("${body}*{:02X}\r\n", body.bytes().fold(0, |sum, byte| sum ^ byte))
}

/// A source, such as `nmea:PATH`.
fn source(kind: &str, path: &Path) -> String {
    format!("{kind}:{}", path.display())
}

/// A FIFO for a node to read.
struct Fifo(File);

impl Fifo {
    fn create(host: &Host) -> (Self, String) {
        let path = host.file("fifo");
        host.run(&format!("mkfifo {}", path.display()));
        // A writer that reads too does not wait for the node.
        (Self(File::options().read(true).write(true).open(&path).unwrap()), source("nmea", &path))
    }

    fn send(&self, text: impl AsRef<[u8]>) {
        (&self.0).write_all(text.as_ref()).unwrap();
    }
}

fn position(mesh: &Mesh, id: HostId) -> Position {
    mesh.node(id).status().position.expect("status shows a position")
}

/// Calls `feed` until a node is in `state`, so that no fix can go stale before it is seen.
#[track_caller]
fn feed_until(mesh: &Mesh, id: HostId, state: &str, mut feed: impl FnMut()) -> Position {
    wait_for(&format!("the position is {state}"), || {
        feed();
        Some(position(mesh, id)).filter(|position| position.state == state)
    })
}

#[track_caller]
fn wait_for_reason(mesh: &Mesh, id: HostId, reason: &str) -> Position {
    wait_for(&format!("status says {reason:?}"), || {
        Some(position(mesh, id))
            .filter(|it| it.reason.as_ref().is_some_and(|it| it.contains(reason)))
    })
}

fn metres_east(position: &Position) -> f64 {
    (position.longitude.expect("it has a longitude") * METRES_IN_A_DEGREE).round()
}
