//! Prometheus metrics over HTTP, served on a thread of their own.

mod exposition;
mod http;
mod listener;

use std::net::TcpListener;
use std::{io, thread};

use crossbeam_channel::{Receiver, Sender, bounded};
use log::error;

use crate::os::Waker;
use crate::report::{Neighbour, Status};

/// What the loop hands over for one scrape.
pub(crate) struct Readings {
    pub(crate) status: Status,
    pub(crate) neighbours: Vec<Neighbour>,
}

/// The loop's end. None of its methods waits.
pub(crate) struct Metrics {
    scrapes: Receiver<Sender<Readings>>,
}

impl Metrics {
    /// `asked` is woken whenever a scrape waits for an [`answer`](Self::answer).
    pub(crate) fn serve(socket: TcpListener, asked: Waker) -> io::Result<Self> {
        let (requests, scrapes) = bounded(1);
        let page = move || {
            let (answer, answered) = bounded(1);
            requests.send(answer).ok()?;
            asked.wake();
            Some(exposition::page(&answered.recv().ok()?))
        };
        thread::Builder::new().name("metrics".to_owned()).spawn(move || {
            listener::serve(&socket, page)
                .unwrap_or_else(|cause| error!("metrics failed: {cause}"));
        })?;
        Ok(Self { scrapes })
    }

    pub(crate) fn answer(&self, read: impl FnOnce() -> Readings) {
        if let Ok(scrape) = self.scrapes.try_recv() {
            // This fails only if the thread has ended.
            let _ = scrape.try_send(read());
        }
    }
}
