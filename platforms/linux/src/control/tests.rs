//! The control socket from end to end, with the test standing in for the loop.

use std::io::{BufRead, BufReader, Write};
use std::os::unix::fs::PermissionsExt;
use std::os::unix::net::{UnixListener, UnixStream};
use std::path::PathBuf;
use std::{fs, thread};

use tempfile::TempDir;

use super::backlog::BACKLOG_EVENTS;
use super::server::EVENTS_IN_TRANSIT;
use super::worker::{MAX_CLIENTS, MAX_FOLLOWERS};
use super::*;
use crate::Error;
use crate::os::{Interest, Poller};
use crate::report::{Event, Status};

fn socket_path() -> (TempDir, PathBuf) {
    let directory = TempDir::new().unwrap();
    let path = directory.path().join("node.sock");
    (directory, path)
}

struct Numbers;

impl Narrator for Numbers {
    type Event = usize;

    fn log(&mut self, _: &usize) {}

    fn describe(&self, number: &usize) -> Event {
        Event { text: number.to_string(), ..Event::default() }
    }
}

/// A node whose events are numbers.
struct Node {
    server: Server<usize>,
    client: Client,
    path: PathBuf,
    _directory: TempDir,
}

impl Node {
    fn start() -> Self {
        let (_directory, path) = socket_path();
        let server = Server::start(SocketFile::claim(path.clone()).unwrap(), Numbers).unwrap();
        Self { server, client: Client::new(&path), path, _directory }
    }

    /// Asks as a client, and answers as the loop.
    fn status(&self) -> Status {
        thread::scope(|scope| {
            let asking = scope.spawn(|| self.client.status().unwrap());
            let mut poller = Poller::new();
            poller.watch(&self.server, Interest::Read, ());
            assert_eq!(poller.wait(Some(socket_file::PATIENCE)).unwrap().count(), 1);
            let status = Status { protocol: "test".to_owned(), ..Status::default() };
            assert!(matches!(self.server.take_question(), Some(Question::Status)));
            self.server.answer(Reply::Status(status.into()));
            asking.join().unwrap()
        })
    }

    /// Publishes the events numbered from 0 to `count`, no faster than the worker takes them.
    fn publish(&mut self, count: usize) {
        for start in (0..count).step_by(EVENTS_IN_TRANSIT) {
            self.server.publish(start..count.min(start + EVENTS_IN_TRANSIT));
            self.status();
        }
    }

    fn connect(&self) -> UnixStream {
        socket_file::connect(&self.path).unwrap()
    }

    /// A follower that the node has begun to serve. There must be an event for it to read.
    fn follower(&self) -> Events {
        let mut events = self.client.follow_events().unwrap();
        events.next().unwrap().unwrap();
        events
    }
}

fn number(event: Result<Event, ClientError>) -> usize {
    event.unwrap().text.parse().unwrap()
}

#[test]
fn the_socket_is_for_its_owner_and_goes_with_the_node() {
    let (_directory, path) = socket_path();
    let socket = SocketFile::claim(path.clone()).unwrap();
    assert_eq!(fs::metadata(&path).unwrap().permissions().mode() & 0o777, 0o600);
    drop(socket);
    assert!(!path.exists());
}

#[test]
fn a_killed_nodes_socket_is_replaced() {
    let (_directory, path) = socket_path();
    drop(UnixListener::bind(&path).unwrap());
    assert!(matches!(Client::new(&path).status(), Err(ClientError::NoNode(_))));
    let _socket = SocketFile::claim(path.clone()).unwrap();
    assert!(UnixStream::connect(&path).is_ok());
}

#[test]
fn a_live_nodes_socket_is_left_alone() {
    let node = Node::start();
    assert!(matches!(SocketFile::claim(node.path.clone()), Err(Error::SocketInUse(_))));
    assert_eq!(node.status().protocol, "test");
}

#[test]
fn a_file_that_is_not_a_socket_is_left_alone() {
    let (_directory, path) = socket_path();
    fs::write(&path, "notes").unwrap();
    assert!(matches!(SocketFile::claim(path.clone()), Err(Error::NotASocket(_))));
    assert_eq!(fs::read_to_string(&path).unwrap(), "notes");
}

#[test]
fn a_node_does_not_remove_its_successors_socket() {
    let (_directory, path) = socket_path();
    let first = SocketFile::claim(path.clone()).unwrap();
    fs::remove_file(&path).unwrap();
    let _second = SocketFile::claim(path.clone()).unwrap();
    drop(first);
    assert!(path.exists());
}

#[test]
fn junk_is_refused() {
    let node = Node::start();
    for junk in [&b"hello\n"[..], b"\n", &[0xff; 4096]] {
        let mut stream = node.connect();
        stream.write_all(junk).unwrap();
        let reply = BufReader::new(stream).lines().next().unwrap().unwrap();
        assert!(reply.starts_with(r#"{"refused":"#), "{reply}");
    }
    assert_eq!(node.status().protocol, "test");
}

#[test]
fn silent_clients_shut_nobody_out() {
    let mut node = Node::start();
    node.publish(1);
    let mut follower = node.follower();
    let _silent: Vec<_> = (0..2 * MAX_CLIENTS).map(|_| node.connect()).collect();
    assert_eq!(node.status().protocol, "test");
    node.server.publish([7]);
    assert_eq!(follower.next().map(number), Some(7));
}

#[test]
fn followers_are_limited_and_one_that_leaves_makes_room() {
    let mut node = Node::start();
    node.publish(1);
    let mut followers: Vec<_> = (0..MAX_FOLLOWERS).map(|_| node.follower()).collect();
    let first_event = || node.client.follow_events().unwrap().next().unwrap();
    assert!(matches!(first_event(), Err(ClientError::Refused { .. })));
    followers.pop();
    assert_eq!(number(first_event()), 0);
}

#[test]
fn the_backlog_holds_the_latest_events() {
    let mut node = Node::start();
    node.publish(BACKLOG_EVENTS + 10);
    let recent: Vec<_> = node.client.recent_events().unwrap().map(number).collect();
    assert_eq!(recent, Vec::from_iter(10..BACKLOG_EVENTS + 10));
}

#[test]
fn a_follower_that_stops_reading_is_told_what_it_missed() {
    const EVENTS: usize = 50_000;
    let mut node = Node::start();
    node.publish(1);
    let follower = node.follower();
    node.publish(EVENTS);

    let last = (EVENTS - 1).to_string();
    let (notices, read): (Vec<_>, Vec<_>) = follower
        .map(Result::unwrap)
        .take_while(|event| event.text != last)
        .partition(|event| event.kind == "events_lost");
    assert!(!notices.is_empty());
    assert_eq!(node.server.events_lost() as usize, EVENTS - 1 - read.len());
}

#[test]
fn the_loop_counts_events_as_lost_rather_than_wait_for_the_worker() {
    let mut node = Node::start();
    node.server.publish(0..EVENTS_IN_TRANSIT + 100);
    assert_eq!(node.server.events_lost(), 100);
}

#[test]
fn a_follower_learns_that_the_node_has_stopped() {
    let mut node = Node::start();
    node.publish(1);
    let mut follower = node.follower();
    drop(node);
    assert!(matches!(follower.next(), Some(Err(ClientError::Closed(_)))));
    assert!(follower.next().is_none());
}
