//! Finding the moment at which two hosts can first talk.

use std::time::Instant;

use super::udp::{self, Arrival, PAYLOAD_BYTES};
use crate::background::Background;
use crate::{Host, wait_for};

/// 200 UDP requests a second, and a server that answers them. Unlike ping, it can start before
/// the hosts have addresses or routes.
pub struct Echo {
    _client: Background<u32>,
    _server: Background<usize>,
    answers: Background<Arrival>,
}

impl Echo {
    /// Starts asking.
    pub fn start(from: &Host, to: &Host) -> Self {
        let (server, server_address) = udp::bind(to);
        let (client, _) = udp::bind(from);
        let answer = move || {
            let mut request = [0; PAYLOAD_BYTES];
            let (_, asker) = server.recv_from(&mut request).ok()?;
            server.send_to(&request, asker).ok()
        };
        Self {
            _server: Background::repeat(answer),
            answers: udp::receive_numbered(client.try_clone().expect("share the socket")),
            _client: udp::send_numbered(client, server_address, udp::USUAL_INTERVAL),
        }
    }

    /// Waits for the first answer, and says when it came.
    #[track_caller]
    pub fn first_answer(self) -> Instant {
        wait_for("a first answer", || self.answers.items().first().map(|answer| answer.at))
    }
}
