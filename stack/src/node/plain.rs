//! Frames on a link that speaks plain IP, with no boot ids, numbers or acknowledgements.

use super::Node;
use crate::batch::Envelope;
use crate::routing::{Addressing, Heard};
use crate::wire::plain::Plain;
use crate::wire::{Data, Messages};
use crate::{
    Batch, BootId, DropReason, Instant, LinkAddress, LinkConfig, LinkId, MAX_PACKET_BYTES,
    NeighbourId, PacketId, ip,
};

const ARP_ETHERTYPE: u16 = 0x0806;
const MAX_ARP_REQUESTS: usize = 16;
/// Stands for every other node's boot id.
const UNKNOWN_BOOT: BootId = BootId(0);

impl Node {
    pub(super) fn receive_plain(
        &mut self,
        now: Instant,
        (link, config): (LinkId, LinkConfig),
        from: LinkAddress,
        to: LinkAddress,
        payload: &[u8],
    ) -> Result<(), DropReason> {
        let is_unicast = to == config.address;
        if !(is_unicast || to == LinkAddress::Broadcast) || from == LinkAddress::Broadcast {
            return Ok(());
        }
        let from = NeighbourId { link, address: from, boot: UNKNOWN_BOOT };
        let is_addressee =
            |address| !is_unicast || !ip::is_unicast(address) || self.config.is_own(address);
        match Plain::parse_as(payload, is_addressee).ok_or(DropReason::Malformed)? {
            Plain::Control { from: name, message }
                if ip::is_unicast(name.into()) && !self.config.is_own(name.into()) =>
            {
                self.meet(now, from, config, false)?;
                let addressing =
                    if is_unicast { Addressing::Unicast } else { Addressing::Broadcast };
                let heard = Heard { from, name: name.into(), addressing };
                self.receive_messages(now, heard, Messages(&message));
            }
            Plain::Data { packet, .. } if is_unicast && packet.len() > MAX_PACKET_BYTES => {
                return Err(DropReason::TooBig);
            }
            Plain::Data { hop_limit, packet } if is_unicast => {
                self.meet(now, from, config, false)?;
                // Numbered on arrival, no packet looks like a copy.
                let id = PacketId {
                    origin: UNKNOWN_BOOT,
                    number: self.journal.counters.frames_received as u32,
                };
                let data =
                    Data { hop_limit, id, exit: None, route: &[], fragment: None, payload: packet };
                self.arrived.push_back(self.pool.acquire(now, &data));
            }
            Plain::WhoHas(request) if self.config.is_own(request.wanted.into()) => {
                if self.arp_requests.len() == MAX_ARP_REQUESTS {
                    return Err(DropReason::ControlQueueFull);
                }
                self.arp_requests.push_back((link, request));
            }
            // The link is shared with whatever else speaks IP.
            _ => {}
        }
        Ok(())
    }

    pub(super) fn send_arp_replies(&mut self, batch: &mut Batch) {
        while !batch.is_full()
            && let Some((link, request)) = self.arp_requests.pop_front()
        {
            if let Some(mac) = self.links.get(link).and_then(|link| link.config.address.mac()) {
                let envelope =
                    Envelope { link, to: request.asker_mac.into(), id: None, wants_retries: true };
                batch.push(envelope, ARP_ETHERTYPE, |out| request.emit_answer(mac, out));
                self.journal.counters.frames_sent += 1;
            }
        }
    }
}
