//! A radio in IBSS or mesh-point mode. The kernel does the 802.11 framing, and says only whether
//! each frame was acknowledged, so the retries are found elsewhere.

use std::io;
use std::os::fd::{AsFd, BorrowedFd};
use std::time::Duration;

use hopwise_stack::{Instant, LinkAddress, Transmit, TransmitStatus};
use log::warn;
use smoltcp::wire::{ETHERNET_HEADER_LEN, EthernetAddress, EthernetFrame};

use super::driver_queue::IDENTIFYING_BYTES;
use super::radiotap_socket::{Heard, RadiotapSocket};
use super::retries::Retries;
use super::{DriverQueue, IGNORED_ETHERTYPE};
use crate::link::Framing;
use crate::link::ethernet::EthernetPort;
use crate::link::port::{Inlet, Port};
use crate::os::packet_socket;
use crate::radio::{Mode, Radio, Rate, Stations};
use crate::report;

/// After this long, a station may be in range that has never heard this one.
const ACQUAINTANCE: Duration = Duration::from_secs(1);

pub(in crate::link) struct WifiPort {
    ethernet: EthernetPort,
    /// A monitor interface on the same radio shows each frame's retries, and others' frames.
    monitor: Option<RadiotapSocket>,
    mac: [u8; 6],
    stations: Stations,
    queue: DriverQueue,
    retries: Retries,
    is_ibss: bool,
    known_until: Instant,
}

impl WifiPort {
    pub(in crate::link) fn open(
        index: u32,
        mac: [u8; 6],
        rate: Rate,
        framing: Framing,
    ) -> io::Result<Self> {
        let ethernet = EthernetPort::open(index, mac, framing)?;
        packet_socket::ask_for_wifi_status(&ethernet.socket())?;
        Ok(Self {
            ethernet,
            monitor: None,
            mac,
            stations: Stations::open(index)?,
            queue: DriverQueue::new(rate).asking(Stations::open(index)?),
            retries: Retries::default(),
            is_ibss: false,
            known_until: Instant::default(),
        })
    }

    /// In an IBSS, the kernel drops the first frame from a station that it has not heard before.
    /// Were that a route request, each such hop would cost the search a whole attempt.
    fn introduce_itself(&mut self, now: Instant) {
        if self.is_ibss && now >= self.known_until {
            self.ethernet.write(EthernetAddress::BROADCAST.0, IGNORED_ETHERTYPE, &[0]);
            self.known_until = now + ACQUAINTANCE;
        }
    }

    fn receive_from_monitor(&mut self, inlet: &mut Inlet<'_>) -> bool {
        match self.monitor.as_mut().and_then(|monitor| monitor.receive(inlet.now)) {
            None => return false,
            Some(Heard::Status(frame, status)) => self.retries.note_seen(frame.receiver, status),
            // Those for this node come through the kernel.
            Some(Heard::Frame(frame))
                if frame.receiver != self.mac
                    && LinkAddress::from(frame.receiver) != LinkAddress::Broadcast =>
            {
                inlet.frame(frame.transmitter, frame.receiver, frame.ethertype, frame.payload)
            }
            Some(Heard::Frame(_) | Heard::Nothing) => {}
        }
        true
    }

    fn receive_status(&mut self, inlet: &mut Inlet<'_>) -> bool {
        let mut start = [0; ETHERNET_HEADER_LEN + IDENTIFYING_BYTES];
        let Some((echo, verdict)) = packet_socket::next_wifi_status(&self.socket(), &mut start)
        else {
            return false;
        };
        if let (Ok(frame), Some(is_acknowledged)) = (EthernetFrame::new_checked(echo), verdict) {
            let to = frame.dst_addr().0;
            let read_total = || self.stations.retries(to);
            let retries = self.retries.of_next_frame(inlet.now, to, read_total);
            let status = match is_acknowledged {
                true => TransmitStatus::Acknowledged { retries },
                false => TransmitStatus::Failed { retries },
            };
            if let Some(id) = self.queue.take(inlet.now, to.into(), frame.payload()) {
                inlet.status(id, status);
            }
        }
        true
    }
}

impl Port for WifiPort {
    fn socket(&self) -> BorrowedFd<'_> {
        self.ethernet.socket()
    }

    fn second_socket(&self) -> Option<BorrowedFd<'_>> {
        self.monitor.as_ref().map(AsFd::as_fd)
    }

    fn follow(&mut self, radio: &Radio) {
        self.is_ibss = radio.mode == Some(Mode::Ibss);
        let is_open = |index| {
            self.monitor.as_ref().is_some_and(|monitor| packet_socket::is_bound_to(monitor, index))
        };
        if !radio.monitor_beside.is_some_and(is_open) {
            let opened = radio.monitor_beside.map(|index| RadiotapSocket::open(index, self.mac));
            let opened = opened.transpose();
            self.monitor = opened.unwrap_or_else(|cause| {
                warn!("cannot listen on the monitor interface beside a link: {cause}");
                None
            });
            self.retries.forget_monitor();
        }
    }

    fn receive(&mut self, inlet: &mut Inlet<'_>) -> bool {
        // A frame's retries must be known before its status is passed on.
        self.receive_from_monitor(inlet) | self.receive_status(inlet) | self.ethernet.receive(inlet)
    }

    fn send(&mut self, now: Instant, to: [u8; 6], frame: &Transmit<'_>) -> bool {
        self.introduce_itself(now);
        let is_taken = self.ethernet.send(now, to, frame);
        self.queue.push(now, frame, is_taken && frame.to != LinkAddress::Broadcast);
        is_taken
    }

    fn driver_queue(&self) -> Option<&DriverQueue> {
        Some(&self.queue)
    }

    fn driver_queue_mut(&mut self) -> Option<&mut DriverQueue> {
        Some(&mut self.queue)
    }

    fn describe(&self, link: &mut report::Link) {
        link.retries_from = self.retries.source().map(str::to_owned);
        if let Some(monitor) = &self.monitor {
            link.frames_damaged = monitor.frames_damaged;
            link.frames_repeated = monitor.frames_repeated;
        }
    }
}
