//! How a user names a link.

use std::str::FromStr;

use crate::{InterfaceName, InterfaceNameError};

/// A link as given to `--link`.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum LinkSpec {
    /// Raw frames on an Ethernet interface: `eth0` or `ethernet:eth0`.
    Ethernet(InterfaceName),
}

/// Why a string does not name a link.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum LinkSpecError {
    /// What stands before the colon is not a kind of link that this version has.
    #[error(
        "links of kind {0:?} are not supported by this version; name an Ethernet interface, as eth0 or ethernet:eth0"
    )]
    UnsupportedKind(String),
    /// No interface could have that name.
    #[error(transparent)]
    Name(#[from] InterfaceNameError),
}

impl LinkSpec {
    /// The interface that the link uses.
    pub(crate) fn name(&self) -> &InterfaceName {
        match self {
            Self::Ethernet(name) => name,
        }
    }

    pub(crate) fn kind(&self) -> &'static str {
        match self {
            Self::Ethernet(_) => "ethernet",
        }
    }
}

impl FromStr for LinkSpec {
    type Err = LinkSpecError;

    fn from_str(spec: &str) -> Result<Self, Self::Err> {
        match spec.split_once(':').unwrap_or(("ethernet", spec)) {
            ("ethernet", name) => Ok(Self::Ethernet(name.parse()?)),
            (kind, _) => Err(LinkSpecError::UnsupportedKind(kind.to_owned())),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bare_name_is_an_ethernet_link() {
        let expected = Ok(LinkSpec::Ethernet("eth0".parse().unwrap()));
        assert_eq!("eth0".parse(), expected);
        assert_eq!("ethernet:eth0".parse(), expected);
    }

    #[test]
    fn another_kind_is_refused_by_name() {
        for (spec, kind) in [("wifi:wlan0", "wifi"), ("udp:[::1]:4000", "udp"), (":eth0", "")] {
            let expected = LinkSpecError::UnsupportedKind(kind.to_owned());
            assert_eq!(spec.parse::<LinkSpec>(), Err(expected));
        }
    }

    #[test]
    fn a_kind_needs_an_interface() {
        assert_eq!("ethernet:".parse::<LinkSpec>(), Err(InterfaceNameError::Missing.into()));
    }
}
