//! Plain captures, made from real stacks' frames, are summarised and replayed, and held against
//! what those stacks had.

mod capture;
mod damage;
mod ns3;
mod own;
mod positions;
mod routes;
mod summary;
mod two_links;
mod world;

use std::net::IpAddr;

use capture::Replayed;
use hopwise_pcap::replay::{Address, Line, Options};
use hopwise_pcap::survey::{Link, Summary};
use world::{ip, key};

/// With the world's key.
fn as_node(node: usize) -> Options {
    Options { node: Some(Address::Ip(ip(node))), keys: vec![key(1)], ..Options::default() }
}

#[track_caller]
fn link(summary: &Summary, from: usize, to: usize) -> &Link {
    let ends = (Some(ip(from)), Some(ip(to)));
    summary.links.iter().find(|link| (link.from, link.to) == ends).expect("the link is listed")
}

impl Replayed {
    fn next_hop(&self, destination: IpAddr) -> Option<IpAddr> {
        let routes = &self.ending.as_ref().unwrap().routes;
        let route = routes.iter().find(|route| route.destination == destination)?;
        route.successors.iter().find(|hop| hop.in_use)?.address
    }

    fn of_kind(&self, kind: &str) -> Vec<&Line> {
        self.lines.iter().filter(|line| line.kind == kind).collect()
    }

    #[track_caller]
    fn assert_says(&self, words: &str) {
        assert!(
            self.lines.iter().any(|line| line.text.contains(words)),
            "{words:?} is not in:\n{}",
            self.text()
        );
    }

    #[track_caller]
    fn assert_refused(&self, words: &str) {
        let message = self.ending.as_ref().expect_err("it is refused").to_string();
        assert!(message.contains(words), "{words:?} is not in: {message}");
    }

    fn text(&self) -> String {
        self.lines
            .iter()
            .map(|line| format!("{} #{} {}\n", line.time_s, line.frame, line.text))
            .collect()
    }
}
