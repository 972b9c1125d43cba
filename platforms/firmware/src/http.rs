//! Serves one page of JSON, to one client at a time.

use alloc::vec::Vec;
use alloc::{format, vec};
use core::time::Duration;

use hopwise_stack::Instant;
use smoltcp::iface::{SocketHandle, SocketSet};
use smoltcp::socket::tcp::{Socket, SocketBuffer, State};

const PORT: u16 = 80;
/// The second takes a client that comes while the first is still closing.
const SOCKETS: usize = 2;
const BUFFER_BYTES: usize = 536;
/// A client that takes longer is cut off, so that it cannot keep others out.
const PATIENCE: Duration = Duration::from_secs(10);
const PAGE_REQUEST: &[u8] = b"GET / ";

type Pieces = Vec<Vec<u8>>;

pub(crate) struct Server {
    connections: [Connection; SOCKETS],
}

struct Connection {
    socket: SocketHandle,
    deadline: Option<Instant>,
    phase: Phase,
}

enum Phase {
    Reading(Request),
    /// What is left to send.
    Writing(Pieces),
    Closing,
}

/// A request is read as it comes, so that one of any length needs no memory.
#[derive(Default)]
struct Request {
    length: usize,
    is_for_another_page: bool,
    line_ends: u8,
}

impl Server {
    pub(crate) fn new(sockets: &mut SocketSet<'static>) -> Self {
        let buffer = || SocketBuffer::new(vec![0; BUFFER_BYTES]);
        let connections = core::array::from_fn(|_| {
            let mut socket = Socket::new(buffer(), buffer());
            socket.set_ack_delay(None);
            Connection { socket: sockets.add(socket), deadline: None, phase: Phase::Closing }
        });
        let mut server = Self { connections };
        server.listen(sockets);
        server
    }

    /// Makes the sockets that have finished ready for new clients.
    pub(crate) fn listen(&mut self, sockets: &mut SocketSet<'_>) {
        for connection in &mut self.connections {
            let socket: &mut Socket<'_> = sockets.get_mut(connection.socket);
            if !socket.is_active() && socket.listen(PORT).is_ok() {
                connection.deadline = None;
                connection.phase = Phase::Reading(Request::default());
            }
        }
    }

    pub(crate) fn poll(
        &mut self,
        now: Instant,
        sockets: &mut SocketSet<'_>,
        page: impl Fn() -> Pieces,
    ) {
        for connection in &mut self.connections {
            connection.expire(now, sockets.get_mut(connection.socket));
        }
        // A page takes kilobytes, so only one exists at a time.
        let mut is_busy = self.connections.iter().any(Connection::is_writing);
        for connection in &mut self.connections {
            let socket: &mut Socket<'_> = sockets.get_mut(connection.socket);
            if !socket.is_active() {
                continue;
            }
            if let Phase::Reading(request) = &mut connection.phase {
                while socket.recv(|bytes| (bytes.len(), request.read(bytes))) == Ok(true) {}
                if request.is_whole() && !is_busy {
                    connection.phase = Phase::Writing(request.response(&page));
                    is_busy = true;
                } else if !request.is_whole() && socket.state() == State::CloseWait {
                    // The client has given up.
                    socket.close();
                }
            }
            if let Phase::Writing(pieces) = &mut connection.phase {
                // The buffer takes none of a piece unless it took all of the one before.
                for rest in pieces.iter_mut() {
                    rest.drain(..socket.send_slice(rest).unwrap_or(0));
                }
                if pieces.iter().all(Vec::is_empty) {
                    socket.close();
                    connection.phase = Phase::Closing;
                }
            }
        }
    }

    pub(crate) fn poll_at(&self) -> Option<Instant> {
        self.connections.iter().filter_map(|connection| connection.deadline).min()
    }
}

impl Connection {
    /// Cuts off a client that is out of time, and frees the page of one that has gone.
    fn expire(&mut self, now: Instant, socket: &mut Socket<'_>) {
        if socket.is_active() && *self.deadline.get_or_insert(now + PATIENCE) <= now {
            socket.abort();
        }
        if !socket.is_active() && self.is_writing() {
            self.phase = Phase::Closing;
        }
    }

    fn is_writing(&self) -> bool {
        matches!(self.phase, Phase::Writing(_))
    }
}

impl Request {
    /// Returns whether there were any bytes.
    fn read(&mut self, bytes: &[u8]) -> bool {
        for byte in bytes {
            self.is_for_another_page |= PAGE_REQUEST.get(self.length).is_some_and(|it| it != byte);
            self.length = self.length.saturating_add(1);
            match byte {
                _ if self.is_whole() => {}
                b'\r' => {}
                b'\n' => self.line_ends += 1,
                _ => self.line_ends = 0,
            }
        }
        !bytes.is_empty()
    }

    fn is_whole(&self) -> bool {
        self.line_ends == 2
    }

    fn response(&self, page: impl Fn() -> Pieces) -> Pieces {
        let (status, mut pieces) = if self.is_for_another_page {
            ("404 Not Found", vec![br#"{"error":"only GET / is served"}"#.to_vec()])
        } else {
            ("200 OK", page())
        };
        let head = format!(
            "HTTP/1.0 {status}\r\nContent-Type: application/json\r\nContent-Length: {}\r\n\r\n",
            pieces.iter().map(Vec::len).sum::<usize>()
        );
        pieces.insert(0, head.into_bytes());
        pieces
    }
}
