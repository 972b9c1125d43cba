//! The rights that a node keeps once it is set up.

use caps::Capability::{CAP_NET_ADMIN, CAP_NET_BIND_SERVICE, CAP_NET_RAW};
use caps::{Capability, CapsHashSet};
use nix::unistd::User;

use crate::os::rights;
use crate::{Error, LinkSpec, Settings};

pub(super) fn find_user(settings: &Settings) -> Result<Option<User>, Error> {
    let find = |name: &String| match rights::find_user(name) {
        Ok(user) => user.ok_or_else(|| Error::NoUser(name.clone())),
        Err(cause) => Err(Error::system(format!("look up the user {name}"), cause)),
    };
    settings.user.as_ref().map(find).transpose()
}

pub(super) fn give_up_the_rest(settings: &Settings, user: Option<&User>) -> Result<(), Error> {
    // Raw sockets are for any Ethernet link or health check that a reload may add.
    let mut kept = CapsHashSet::from([CAP_NET_RAW]);
    kept.extend(settings.tun.as_ref().map(|_| CAP_NET_ADMIN));
    kept.extend(settings.links.iter().flat_map(needed_by));
    rights::confine(&kept, user).map_err(|cause| match user {
        Some(user) => Error::User { name: user.name.clone(), cause },
        None => Error::system("give up rights", cause),
    })
}

/// A right that one of these links would use, and the node no longer has.
pub(super) fn lacking_for(links: &[LinkSpec]) -> Option<Capability> {
    links.iter().flat_map(needed_by).find(|&right| !rights::has(right))
}

fn needed_by(link: &LinkSpec) -> impl Iterator<Item = Capability> {
    let needs = link.rights();
    let rights = [
        needs.net_raw.then_some(CAP_NET_RAW),
        needs.net_admin.then_some(CAP_NET_ADMIN),
        needs.net_bind_service.then_some(CAP_NET_BIND_SERVICE),
    ];
    rights.into_iter().flatten()
}
