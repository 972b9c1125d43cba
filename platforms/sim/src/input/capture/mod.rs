//! The unicast IP packets of a capture: when each was sent, by whom, to whom, and its size.

mod retries;
mod size;

use std::net::IpAddr;
use std::path::Path;
use std::time::Duration;

use hopwise_pcap::{Fault, Frame, Ip, Layers, ReadError, Reader};
use hopwise_stack::LinkAddress;
use hopwise_stack::wifi::FrameControl;
use rustc_hash::FxHashMap;

use super::InputError;
use super::limits::{MOST_LOAD_HOSTS, MOST_LOAD_PACKETS};
use crate::scenario::{Adjustment, LoadReport, Omission};
use retries::Retries;
pub(crate) use size::Size;

#[derive(Default)]
pub(crate) struct Capture {
    /// In order of time.
    pub(crate) packets: Vec<Packet>,
    pub(crate) hosts: Vec<IpAddr>,
    /// As far as reading could fill it in.
    pub(crate) report: LoadReport,
}

#[derive(Clone, Copy)]
pub(crate) struct Packet {
    /// Since the capture's earliest frame.
    pub(crate) at: Duration,
    /// The places of its source and its destination among the hosts.
    pub(crate) ends: [u32; 2],
    pub(crate) size: Size,
}

pub(crate) fn read_capture(path: &Path) -> Result<Capture, InputError> {
    let reader = Reader::open(path).map_err(|error| match error {
        ReadError::Io(error) => format!("cannot be read: {error}"),
        error => error.to_string(),
    });
    let capture = reader.and_then(|reader| Reading::default().read_all(reader));
    capture.map_err(|cause| InputError::in_file(path, cause))
}

#[derive(Default)]
struct Reading {
    capture: Capture,
    places: FxHashMap<IpAddr, u32>,
    retries: Retries,
    earliest: Option<Duration>,
    /// That of the last frame that had one.
    time: Duration,
}

impl Reading {
    fn read_all(mut self, mut reader: Reader) -> Result<Capture, String> {
        loop {
            match reader.next_frame() {
                Ok(Some(frame)) => self.read_frame(&frame),
                Ok(None) => break,
                // A capture that was killed, or is still being written, is good as far as it goes.
                Err(error @ ReadError::CutShort { .. }) => {
                    self.capture.report.cut_short = Some(error.to_string());
                    break;
                }
                Err(error) => return Err(error.to_string()),
            }
            self.check_limits()?;
        }
        self.finish()
    }

    fn check_limits(&self) -> Result<(), String> {
        let excess = if self.capture.report.read > MOST_LOAD_PACKETS as u64 {
            format!("{MOST_LOAD_PACKETS} packets")
        } else if self.capture.hosts.len() > MOST_LOAD_HOSTS {
            format!("{MOST_LOAD_HOSTS} hosts")
        } else {
            return Ok(());
        };
        Err(format!("holds more than the limit of {excess}; save a part with editcap or tcpdump"))
    }

    fn read_frame(&mut self, frame: &Frame) {
        let adjustment = match frame.time {
            None => Some(Adjustment::Untimed),
            Some(time) => (time < self.time).then_some(Adjustment::Reordered),
        };
        self.time = frame.time.unwrap_or(self.time);
        self.earliest = self.earliest.into_iter().chain(frame.time).min();

        let layers = Layers::of(frame);
        let is_repeat = self.retries.is_repeat(self.time, &layers);
        let missing = (frame.length as usize).saturating_sub(frame.bytes.len());
        for layers in layers.packets() {
            self.capture.report.read += 1;
            let outcome = unicast_packet(&layers)
                .and_then(|ip| if is_repeat { Err(Omission::Retry) } else { Ok(ip) })
                .and_then(|ip| self.add(&ip, missing));
            match (outcome, adjustment) {
                (Err(omission), _) => self.capture.report.leave_out(omission),
                (Ok(()), Some(adjustment)) => self.capture.report.adjust(adjustment),
                (Ok(()), None) => {}
            }
        }
    }

    fn add(&mut self, ip: &Ip, missing: usize) -> Result<(), Omission> {
        let size = Size::of(ip, missing).ok_or(Omission::Unreadable)?;
        let hosts = &mut self.capture.hosts;
        let ends = [ip.source, ip.destination].map(|host| {
            *self.places.entry(host).or_insert_with(|| {
                hosts.push(host);
                hosts.len() as u32 - 1
            })
        });
        self.capture.packets.push(Packet { at: self.time, ends, size });
        Ok(())
    }

    fn finish(mut self) -> Result<Capture, String> {
        let packets = &mut self.capture.packets;
        if packets.is_empty() {
            return Err(format!("has no unicast IP packet to play ({})", self.capture.report));
        }
        let earliest = self.earliest.ok_or("gives no frame a time, so it cannot be played")?;
        packets.iter_mut().for_each(|packet| packet.at = packet.at.saturating_sub(earliest));
        packets.sort_by_key(|packet| packet.at);
        Ok(self.capture)
    }
}

fn unicast_packet<'a>(layers: &Layers<'a>) -> Result<Ip<'a>, Omission> {
    let wifi = layers.wifi.and_then(|wifi| wifi.header);
    let ip = match (layers.fault, layers.ip) {
        (Some(Fault::LinkType(_)), _) => return Err(Omission::UnknownLink),
        (Some(_), _) => return Err(Omission::Unreadable),
        (None, Some(ip)) => ip,
        _ if wifi.is_some_and(|header| header.control.has(FrameControl::PROTECTED)) => {
            return Err(Omission::Encrypted);
        }
        _ => return Err(Omission::NotIp),
    };
    // Only the link's address tells a subnet's broadcast from one of its hosts.
    let station = wifi.and_then(|header| header.addresses.destination).map(LinkAddress::from);
    let is_for_many = match station.or(layers.receiver) {
        Some(LinkAddress::Mac([first, ..])) => first & 1 == 1,
        station => station == Some(LinkAddress::Broadcast),
    };
    if is_for_many || !is_host(ip.source) || !is_host(ip.destination) {
        return Err(Omission::NotUnicast);
    }
    Ok(ip)
}

fn is_host(address: IpAddr) -> bool {
    let is_broadcast = matches!(address, IpAddr::V4(address) if address.is_broadcast());
    !(is_broadcast || address.is_multicast() || address.is_unspecified())
}
