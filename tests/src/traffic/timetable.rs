//! Packets between many hosts at set times, from one thread that sends and one that receives.

use std::net::UdpSocket;
use std::os::fd::AsFd;
use std::thread::{self, sleep};
use std::time::{Duration, Instant};

use nix::poll::{PollFd, PollFlags, PollTimeout, poll};

use super::udp;
use crate::background::STEP_TIMEOUT;
use crate::{HostId, Network};

/// One packet to send.
#[derive(Clone, Copy, Debug)]
pub struct Departure {
    /// When, counted from the start.
    pub at: Duration,
    /// The sender.
    pub from: HostId,
    /// The receiver.
    pub to: HostId,
}

/// What became of one packet.
#[derive(Clone, Debug)]
pub struct Journey {
    /// With the time at which it really left.
    pub departure: Departure,
    /// When it, and each copy of it, arrived.
    pub arrivals: Vec<Duration>,
}

/// Sends a UDP packet for each entry of a `timetable` that is in order of time, and waits for
/// stragglers. All times count from `start`.
pub fn follow_timetable(
    network: &Network,
    start: Instant,
    timetable: &[Departure],
) -> Vec<Journey> {
    let (sockets, addresses): (Vec<_>, Vec<_>) = network.hosts().iter().map(udp::bind).unzip();
    // One host whose kernel holds on to packets must not delay the others.
    sockets.iter().for_each(|socket| socket.set_nonblocking(true).expect("set a socket's mode"));
    let index = |host: HostId| usize::from(host.0) - 1;
    let send = |(number, &departure): (u32, &Departure)| {
        sleep(departure.at.saturating_sub(start.elapsed()));
        let at = start.elapsed();
        udp::send(&sockets[index(departure.from)], number, addresses[index(departure.to)]);
        Journey { departure: Departure { at, ..departure }, arrivals: Vec::new() }
    };

    let mut arrivals = Vec::new();
    let mut journeys: Vec<_> = thread::scope(|scope| {
        let sender = scope.spawn(|| {
            let journeys = (0..).zip(timetable).map(send).collect();
            sleep(udp::STRAGGLERS);
            journeys
        });
        while !sender.is_finished() {
            let ready = wait_until_readable(&sockets);
            arrivals.extend(ready.into_iter().filter_map(udp::receive));
        }
        sender.join().expect("send the packets")
    });
    for arrival in arrivals {
        journeys[arrival.number as usize].arrivals.push(arrival.at - start);
    }
    journeys
}

fn wait_until_readable(sockets: &[UdpSocket]) -> Vec<&UdpSocket> {
    let mut watched: Vec<_> =
        sockets.iter().map(|socket| PollFd::new(socket.as_fd(), PollFlags::POLLIN)).collect();
    let timeout = PollTimeout::try_from(STEP_TIMEOUT).expect("it is short");
    // An interrupted wait reports nothing, and the caller comes again.
    let _ = poll(&mut watched, timeout);
    let ready = sockets.iter().zip(watched).filter(|(_, watch)| watch.any() == Some(true));
    ready.map(|(socket, _)| socket).collect()
}
