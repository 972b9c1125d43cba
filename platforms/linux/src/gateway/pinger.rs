//! The thread that pings a health check's targets.

use std::net::IpAddr;
use std::time::{Duration, Instant};
use std::{io, thread};

use crossbeam_channel::{Receiver, RecvTimeoutError, Sender, bounded};
use hopwise_stack::IpNet;
use log::debug;

use super::echo::Echo;
use crate::os::{Interest, Poller, Waker};

/// The time from one round to the next, which is also how long an answer may take.
const INTERVAL: Duration = Duration::from_secs(1);

/// Each target, and whether it answered.
pub(super) type Round = Vec<(IpAddr, bool)>;

/// Pings until it is dropped.
pub(super) struct Pinger {
    rounds: Receiver<Round>,
    _alive: Sender<()>,
}

impl Pinger {
    /// `news` is woken after each round.
    pub(super) fn start(targets: Vec<IpAddr>, own: Vec<IpNet>, news: Waker) -> io::Result<Self> {
        let (results, rounds) = bounded(1);
        let (_alive, dropped) = bounded::<()>(0);
        thread::Builder::new().name("health".to_owned()).spawn(move || {
            loop {
                let deadline = Instant::now() + INTERVAL;
                // The loop misses a round only if it is a whole interval behind, or has stopped.
                let _ = results.try_send(ping_all(&targets, &own, deadline));
                news.wake();
                if dropped.recv_deadline(deadline) == Err(RecvTimeoutError::Disconnected) {
                    break;
                }
            }
        })?;
        Ok(Self { rounds, _alive })
    }

    pub(super) fn poll(&self) -> Option<Round> {
        self.rounds.try_recv().ok()
    }
}

fn ping_all(targets: &[IpAddr], own: &[IpNet], deadline: Instant) -> Round {
    let send = |&target: &IpAddr| {
        Echo::send(target, own).inspect_err(|cause| debug!("cannot ping {target}: {cause}")).ok()
    };
    let mut waiting: Vec<_> = targets.iter().filter_map(send).collect();
    let mut answered = Vec::new();
    let mut poller = Poller::new();
    while !waiting.is_empty()
        && let Some(left) = deadline.checked_duration_since(Instant::now())
    {
        poller.clear();
        waiting.iter().for_each(|echo| poller.watch(echo, Interest::Read, ()));
        if poller.wait(Some(left)).is_err() {
            break;
        }
        answered.extend(waiting.extract_if(.., |echo| echo.take_answer()).map(|echo| echo.target));
    }
    targets.iter().map(|target| (*target, answered.contains(target))).collect()
}
