//! Asking a running node.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::IpAddr;
use std::os::unix::net::UnixStream;
use std::path::PathBuf;
use std::thread;
use std::time::{Duration, Instant};

use super::protocol::{self, Question, Reply, Request};
use super::socket_file::{self, PATIENCE};
use crate::report::{Event, Neighbour, Prefix, Route, Status, Trace};

/// Far more than the largest routing table, and a bound on what a stranger's socket can cost us.
const MAX_REPLY_BYTES: u64 = 64 << 20;
/// A trace can be lost like any packet, so another follows while none has come back.
const TRACE_ATTEMPTS: usize = 5;
const TRACE_INTERVAL: Duration = Duration::from_secs(2);
const TRACE_POLL: Duration = Duration::from_millis(20);

/// Why a node gave no answer.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's message describes it")]
pub enum ClientError {
    #[error("no node is running at {}; start one with `hopwise run`, or name its control socket with --socket", .0.display())]
    NoNode(PathBuf),

    #[error("{} is open only to the user who started the node; run this command as that user, or as root", .0.display())]
    Denied(PathBuf),

    #[error("the node at {} gave no answer in {PATIENCE:?}; see whether its process is paused", .0.display())]
    Silent(PathBuf),

    #[error("the node at {} closed the connection; if it has stopped, its log says why", .0.display())]
    Closed(PathBuf),

    #[error("the answer from {} is not one that we know; check --socket, and use the same version of hopwise as the node", .0.display())]
    Garbled(PathBuf),

    #[error("the node at {} refused, because {reason}", .path.display())]
    Refused { path: PathBuf, reason: String },

    #[error("cannot ask the node at {}: {cause}; check --socket", .path.display())]
    Io { path: PathBuf, cause: io::Error },
}

/// Asks the node that listens at one control socket.
#[derive(Debug, Clone)]
pub struct Client {
    path: PathBuf,
}

impl Client {
    /// A client of the socket at `path`. Each question makes its own connection.
    pub fn new(path: impl Into<PathBuf>) -> Self {
        Self { path: path.into() }
    }

    /// The node's settings and totals. It answers only once it is ready to carry traffic.
    pub fn status(&self) -> Result<Status, ClientError> {
        match self.ask(Question::Status)? {
            Reply::Status(status) => Ok(*status),
            _ => Err(self.garbled()),
        }
    }

    /// The node's neighbours, by address.
    pub fn neighbours(&self) -> Result<Vec<Neighbour>, ClientError> {
        match self.ask(Question::Neighbours)? {
            Reply::Neighbours(neighbours) => Ok(neighbours),
            _ => Err(self.garbled()),
        }
    }

    /// The node's routes, by destination.
    pub fn routes(&self) -> Result<Vec<Route>, ClientError> {
        match self.ask(Question::Routes)? {
            Reply::Routes(routes) => Ok(routes),
            _ => Err(self.garbled()),
        }
    }

    /// The prefixes that the node knows other nodes to announce.
    pub fn prefixes(&self) -> Result<Vec<Prefix>, ClientError> {
        match self.ask(Question::Prefixes)? {
            Reply::Prefixes(prefixes) => Ok(prefixes),
            _ => Err(self.garbled()),
        }
    }

    /// The way from the node to `target`, unless no trace comes back within ten seconds.
    pub fn trace(&self, target: IpAddr) -> Result<Option<Trace>, ClientError> {
        let mut tickets = Vec::new();
        for _ in 0..TRACE_ATTEMPTS {
            match self.ask(Question::StartTrace(target))? {
                Reply::TraceStarted(ticket) => tickets.push(ticket),
                _ => return Err(self.garbled()),
            }
            let since = Instant::now();
            while since.elapsed() < TRACE_INTERVAL {
                thread::sleep(TRACE_POLL);
                for &ticket in &tickets {
                    if let Reply::Trace(Some(trace)) = self.ask(Question::Trace(ticket))? {
                        return Ok(Some(trace));
                    }
                }
            }
        }
        Ok(None)
    }

    /// The node's recent events, oldest first.
    pub fn recent_events(&self) -> Result<Events, ClientError> {
        Ok(Events(Some(self.send(Request::RecentEvents)?)))
    }

    /// The node's recent events, and then each new one as it happens.
    pub fn follow_events(&self) -> Result<Events, ClientError> {
        let connection = self.send(Request::FollowEvents)?;
        // An idle mesh can be silent for ever.
        connection.replies.get_ref().set_read_timeout(None).map_err(|cause| self.explain(cause))?;
        Ok(Events(Some(connection)))
    }

    fn ask(&self, question: Question) -> Result<Reply, ClientError> {
        self.send(Request::Ask(question))?.next_reply()
    }

    fn send(&self, request: Request) -> Result<Connection, ClientError> {
        let mut line = Vec::new();
        protocol::append_line(&mut line, &request);
        let mut stream = socket_file::connect(&self.path).map_err(|cause| self.explain(cause))?;
        stream.write_all(&line).map_err(|cause| self.explain(cause))?;
        Ok(Connection { client: self.clone(), replies: BufReader::new(stream) })
    }

    fn explain(&self, cause: io::Error) -> ClientError {
        use io::ErrorKind::*;
        let path = self.path.clone();
        match cause.kind() {
            NotFound | ConnectionRefused => ClientError::NoNode(path),
            PermissionDenied => ClientError::Denied(path),
            WouldBlock | TimedOut => ClientError::Silent(path),
            BrokenPipe | ConnectionReset => ClientError::Closed(path),
            _ => ClientError::Io { path, cause },
        }
    }

    fn garbled(&self) -> ClientError {
        ClientError::Garbled(self.path.clone())
    }
}

#[derive(Debug)]
struct Connection {
    client: Client,
    replies: BufReader<UnixStream>,
}

impl Connection {
    fn next_reply(&mut self) -> Result<Reply, ClientError> {
        let mut line = Vec::new();
        let mut replies = self.replies.by_ref().take(MAX_REPLY_BYTES);
        replies.read_until(b'\n', &mut line).map_err(|cause| self.client.explain(cause))?;
        let path = || self.client.path.clone();
        match serde_json::from_slice(&line) {
            Ok(Reply::Refused(reason)) => Err(ClientError::Refused { path: path(), reason }),
            Ok(reply) => Ok(reply),
            Err(error) if error.is_eof() => Err(ClientError::Closed(path())),
            Err(_) => Err(self.client.garbled()),
        }
    }
}

/// A node's events. The first error is also the last item.
#[derive(Debug)]
pub struct Events(Option<Connection>);

impl Iterator for Events {
    type Item = Result<Event, ClientError>;

    fn next(&mut self) -> Option<Self::Item> {
        let mut connection = self.0.take()?;
        match connection.next_reply() {
            Ok(Reply::Event(event)) => {
                self.0 = Some(connection);
                Some(Ok(event))
            }
            Ok(Reply::End) => None,
            Ok(_) => Some(Err(connection.client.garbled())),
            Err(error) => Some(Err(error)),
        }
    }
}
