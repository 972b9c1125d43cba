//! All that is read of a radio before it is judged or changed.

use std::io;

use super::look::Sibling;
use super::nl80211::{Nl80211, Phy, Wireless};
use super::{Radio, RadioError};
use crate::InterfaceName;
use crate::os::netlink::Hardware;
use crate::os::netlink::inventory::{self, Link};

pub(super) struct Survey {
    pub(super) nl80211: Nl80211,
    pub(super) name: InterfaceName,
    pub(super) wireless: Wireless,
    pub(super) link: Link,
    pub(super) radio: Radio,
    pub(super) phy: Phy,
    pub(super) siblings: Vec<Sibling>,
}

impl Survey {
    pub(super) fn of(name: &InterfaceName) -> Result<Self, RadioError> {
        Self::read(name).map_err(RadioError::failed(name, "read its state"))?
    }

    fn read(name: &InterfaceName) -> io::Result<Result<Self, RadioError>> {
        let (name, nl80211) = (name.clone(), Nl80211::open()?);
        let interfaces = nl80211.as_ref().map_or(Ok(Vec::new()), Nl80211::interfaces)?;
        let mut radios: Vec<_> = interfaces.iter().map(|one| one.name.clone()).collect();
        radios.sort();

        let Some(link) = inventory::links()?.into_iter().find(|link| link.name == name.as_str())
        else {
            return Ok(Err(RadioError::Missing { name, radios }));
        };
        let wireless = interfaces.iter().find(|one| one.index == link.interface.index).cloned();
        let (Some(nl80211), Some(wireless)) = (nl80211, wireless) else {
            let is_ethernet = matches!(link.interface.hardware, Hardware::Ethernet { .. });
            return Ok(Err(RadioError::NotRadio { name, is_ethernet, radios }));
        };

        let siblings = Sibling::all_of(&wireless, &interfaces);
        let radio = Radio::of(&nl80211, &wireless, &link, &siblings)?;
        let phy = nl80211.phy(wireless.phy)?;
        Ok(Ok(Self { nl80211, name, wireless, link, radio, phy, siblings }))
    }

    pub(super) fn index(&self) -> u32 {
        self.wireless.index
    }

    /// What a set-up calls the monitor interface that it adds to this radio.
    pub(super) fn monitor_name(&self) -> String {
        format!("hopmon{}", self.wireless.phy)
    }
}
