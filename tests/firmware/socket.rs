//! Raw frames into and out of one interface, many to a socket.

use std::time::Duration;

use hopwise_tests::Host;
use pnet_datalink::{Channel, Config, DataLinkReceiver, DataLinkSender};

pub(crate) struct Socket(Box<dyn DataLinkSender>, Box<dyn DataLinkReceiver>);

impl Socket {
    pub(crate) fn open(host: &Host, interface: &str) -> Self {
        let config = Config { read_timeout: Some(Duration::from_millis(1)), ..Config::default() };
        let channel = host.enter(|| {
            let found = pnet_datalink::interfaces().into_iter().find(|it| it.name == interface);
            pnet_datalink::channel(&found.expect("the interface exists"), config)
        });
        let Ok(Channel::Ethernet(sender, receiver)) = channel else { panic!("no packet socket") };
        Self(sender, receiver)
    }

    /// A frame for which the kernel has no room is lost, as on a wire.
    pub(crate) fn send(&mut self, frame: &[u8]) {
        self.0.send_to(frame, None);
    }

    pub(crate) fn receive(&mut self) -> Option<Vec<u8>> {
        self.1.next().ok().map(<[u8]>::to_vec)
    }
}
