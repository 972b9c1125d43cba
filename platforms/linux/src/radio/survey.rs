//! All that is read of a radio before it is judged or changed.

use std::io;

use super::look::Sibling;
use super::nl80211::{Nl80211, Phy, Wireless};
use super::note::Note;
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

        let Some(link) = inventory::named(name.as_str())? else {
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

    /// The VLANs and the like that are built on the interface.
    pub(super) fn on_top(&self) -> io::Result<Vec<Link>> {
        let mut links = inventory::links()?;
        links.retain(|link| link.parent == Some(self.index()));
        Ok(links)
    }

    /// What a set-up calls the monitor interface that it adds to this radio.
    pub(super) fn monitor_name(&self) -> String {
        format!("hopmon{}", self.wireless.phy)
    }

    /// That interface, if an earlier set-up has added it.
    pub(super) fn added_monitor(&self) -> Option<&Sibling> {
        let name = self.monitor_name();
        self.siblings.iter().find(|one| one.is_monitor() && one.wireless.name == name)
    }

    /// What the last set-up chose, unless the mode has since changed. It may have lapsed otherwise.
    pub(super) fn last_choices(&self) -> Option<Note> {
        Note::read(&self.link.alias).filter(|note| self.radio.mode == Some(note.mode))
    }
}
