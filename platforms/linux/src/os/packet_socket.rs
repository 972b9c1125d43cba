//! What radios need of a packet socket, beyond sending and receiving.

use std::io::{self, IoSliceMut};
use std::os::fd::{AsFd, AsRawFd, OwnedFd};
use std::ptr;

use nix::errno::Errno;
use nix::libc::{self, c_int};
use nix::sys::socket::{
    self, AddressFamily, ControlMessageOwned, MsgFlags, SockFlag, SockType, sockopt,
};

/// The kernel's default of 208 kB overflows whenever the process is held up for a moment.
const RECEIVE_BUFFER_BYTES: usize = 2 << 20;
/// From <asm-generic/socket.h>. It names both the option and its control message.
const SO_WIFI_STATUS: c_int = 41;

/// A socket that hears nothing until it is bound.
pub(crate) fn open() -> io::Result<OwnedFd> {
    let socket =
        socket::socket(AddressFamily::Packet, SockType::Raw, SockFlag::SOCK_CLOEXEC, None)?;
    // Only CAP_NET_ADMIN may exceed the system's limit; others get as much as it allows.
    socket::setsockopt(&socket, sockopt::RcvBufForce, &RECEIVE_BUFFER_BYTES)
        .or_else(|_| socket::setsockopt(&socket, sockopt::RcvBuf, &RECEIVE_BUFFER_BYTES))?;
    Ok(socket)
}

/// Binds to the frames that come in on one interface and pass `filter`.
pub(crate) fn listen(socket: &OwnedFd, index: u32, filter: &[libc::sock_filter]) -> io::Result<()> {
    let program = libc::sock_fprog { len: filter.len() as u16, filter: filter.as_ptr().cast_mut() };
    set_option(socket, libc::SOL_SOCKET, libc::SO_ATTACH_FILTER, &program)?;
    set_option(socket, libc::SOL_PACKET, libc::PACKET_IGNORE_OUTGOING, &1)?;
    let address = libc::sockaddr_ll {
        sll_family: libc::AF_PACKET as u16,
        sll_protocol: (libc::ETH_P_ALL as u16).to_be(),
        sll_ifindex: index.cast_signed(),
        sll_hatype: 0,
        sll_pkttype: 0,
        sll_halen: 0,
        sll_addr: [0; 8],
    };
    let length = size_of_val(&address) as libc::socklen_t;
    // SAFETY: the pointer and the length describe `address`, which outlives the call.
    let outcome = unsafe { libc::bind(socket.as_raw_fd(), ptr::from_ref(&address).cast(), length) };
    Ok(Errno::result(outcome).map(drop)?)
}

/// A socket outlasts its interface going down, but not its removal, even if the index returns.
pub(crate) fn is_bound_to(socket: &impl AsFd, index: u32) -> bool {
    socket::getsockname::<socket::LinkAddr>(socket.as_fd().as_raw_fd())
        .is_ok_and(|address| address.ifindex() == index as usize)
}

/// Asks the radio to say, of each unicast frame, whether it was acknowledged.
pub(crate) fn ask_for_wifi_status(socket: &impl AsFd) -> io::Result<()> {
    set_option(socket, libc::SOL_SOCKET, SO_WIFI_STATUS, &1)
}

/// The start of the next frame that the radio has reported on, and whether it was acknowledged.
pub(crate) fn next_wifi_status<'a>(
    socket: &impl AsFd,
    frame: &'a mut [u8],
) -> Option<(&'a [u8], Option<bool>)> {
    let mut control = [0; 128];
    let mut parts = [IoSliceMut::new(frame)];
    let flags = MsgFlags::MSG_ERRQUEUE | MsgFlags::MSG_DONTWAIT;
    let message =
        socket::recvmsg::<()>(socket.as_fd().as_raw_fd(), &mut parts, Some(&mut control), flags)
            .ok()?;
    let is_acknowledged = message.cmsgs().into_iter().flatten().find_map(|part| match part {
        ControlMessageOwned::Unknown(part)
            if (part.cmsg_header.cmsg_level, part.cmsg_header.cmsg_type)
                == (libc::SOL_SOCKET, SO_WIFI_STATUS) =>
        {
            Some(part.data_bytes.iter().any(|&byte| byte != 0))
        }
        _ => None,
    });
    let length = message.bytes;
    Some((frame.get(..length)?, is_acknowledged))
}

fn set_option<T>(socket: &impl AsFd, level: c_int, name: c_int, value: &T) -> io::Result<()> {
    let (descriptor, length) = (socket.as_fd().as_raw_fd(), size_of::<T>() as libc::socklen_t);
    // SAFETY: the pointer and the length describe `value`, which outlives the call. The kernel only
    // reads it, and checks any pointer inside it.
    let outcome =
        unsafe { libc::setsockopt(descriptor, level, name, ptr::from_ref(value).cast(), length) };
    Ok(Errno::result(outcome).map(drop)?)
}
