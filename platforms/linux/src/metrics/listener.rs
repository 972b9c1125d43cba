//! The connections of scrapers. Whoever they are, they cost bounded memory and time.

use std::io::{self, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::thread;
use std::time::{Duration, Instant};

use super::http;
use crate::os::{Interest, Poller};

const MAX_CLIENTS: usize = 8;
const TIME_PER_CLIENT: Duration = Duration::from_secs(10);
/// Bounds what scrapes cost the loop, and keeps a failing `accept` from spinning.
const PAUSE_AFTER_ACCEPT: Duration = Duration::from_millis(20);

pub(super) fn serve(listener: &TcpListener, page: impl Fn() -> Option<String>) -> io::Result<()> {
    listener.set_nonblocking(true)?;
    // Oldest first.
    let mut clients: Vec<Scraper> = Vec::new();
    let mut poller = Poller::new();
    loop {
        poller.clear();
        poller.watch(listener, Interest::Read, true);
        clients.iter().for_each(|client| poller.watch(&client.stream, client.interest(), false));
        let timeout = clients.first().map(Scraper::time_left);
        let has_caller = poller.wait(timeout)?.any(|is_listener| is_listener);

        clients.retain_mut(|client| client.advance(&page) && !client.time_left().is_zero());
        if has_caller {
            clients.extend(listener.accept().and_then(|(stream, _)| Scraper::new(stream)));
            // A scrape is served in moments, so the oldest client has stalled.
            clients.drain(..clients.len().saturating_sub(MAX_CLIENTS));
            thread::sleep(PAUSE_AFTER_ACCEPT);
        }
    }
}

struct Scraper {
    stream: TcpStream,
    since: Instant,
    request: Vec<u8>,
    unsent: Option<Vec<u8>>,
}

impl Scraper {
    fn new(stream: TcpStream) -> io::Result<Self> {
        stream.set_nonblocking(true)?;
        Ok(Self { stream, since: Instant::now(), request: Vec::new(), unsent: None })
    }

    fn time_left(&self) -> Duration {
        TIME_PER_CLIENT.saturating_sub(self.since.elapsed())
    }

    fn interest(&self) -> Interest {
        if self.unsent.is_some() { Interest::Write } else { Interest::Read }
    }

    /// Reads or writes what it can without waiting, and says whether there is more to do.
    fn advance(&mut self, page: impl FnOnce() -> Option<String>) -> bool {
        let has_more = match &mut self.unsent {
            Some(unsent) => self.stream.write(unsent).map(|sent| {
                unsent.drain(..sent);
                !unsent.is_empty()
            }),
            None => {
                let mut chunk = vec![0; http::MAX_REQUEST_BYTES - self.request.len()];
                self.stream.read(&mut chunk).map(|length| {
                    self.request.extend_from_slice(&chunk[..length]);
                    self.unsent = http::respond(&self.request, page);
                    length > 0
                })
            }
        };
        has_more.unwrap_or_else(|error| error.kind() == io::ErrorKind::WouldBlock)
    }
}
