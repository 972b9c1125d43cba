//! The kernel's interface to 802.11 radios. Its requests for information need no privileges.

mod attributes;
mod changes;
mod interface;
mod numbers;
mod phy;

use std::io;

use neli::consts::genl::{CtrlAttr, CtrlCmd};
use neli::consts::nl::{GenlId, NlmF};
use neli::consts::socket::NlFamily;
use neli::genl::{Genlmsghdr, GenlmsghdrBuilder};
use neli::socket::NlSocket;

use crate::os::netlink::{decode, encode, exchange};
use attributes::{Attributes, Value};
pub(super) use interface::{Role, Wireless};
pub(super) use phy::{Access, Phy};

pub(super) struct Nl80211 {
    socket: NlSocket,
    family: u16,
}

impl Nl80211 {
    /// `None` if the kernel has no nl80211, and so no radios.
    pub(super) fn open() -> io::Result<Option<Self>> {
        let socket = NlSocket::new(NlFamily::Generic)?;
        let control = Self { socket, family: GenlId::Ctrl.into() };
        let name = [(CtrlAttr::FamilyName.into(), Value::Text("nl80211"))];
        match control.ask(CtrlCmd::Getfamily.into(), &name) {
            Ok(reply) => {
                Ok(reply.u16(CtrlAttr::FamilyId.into()).map(|family| Self { family, ..control }))
            }
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
            Err(error) => Err(error),
        }
    }

    fn ask(&self, command: u8, attributes: &[(u16, Value<'_>)]) -> io::Result<Attributes> {
        let reply = self.request(command, NlmF::empty(), attributes)?.pop();
        reply.ok_or_else(|| io::Error::other("the kernel gave no answer"))
    }

    fn dump(&self, command: u8, attributes: &[(u16, Value<'_>)]) -> io::Result<Vec<Attributes>> {
        self.request(command, NlmF::DUMP, attributes)
    }

    fn order(&self, command: u8, attributes: &[(u16, Value<'_>)]) -> io::Result<()> {
        self.request(command, NlmF::empty(), attributes).map(drop)
    }

    fn request(
        &self,
        command: u8,
        flags: NlmF,
        attributes: &[(u16, Value<'_>)],
    ) -> io::Result<Vec<Attributes>> {
        let message = GenlmsghdrBuilder::default()
            .cmd(command)
            .version(1)
            .attrs(attributes::build(attributes)?)
            .build()
            .map_err(io::Error::other)?;
        let replies = exchange(&self.socket, self.family, flags, encode(&message)?)?;
        let read = |bytes| decode(bytes).map(|reply: Genlmsghdr<u8, u16>| reply.attrs().clone());
        replies.iter().map(|reply| read(reply.as_ref()).map(Attributes)).collect()
    }
}
