//! Names of network interfaces.

use std::fmt;
use std::str::FromStr;

/// The kernel's `IFNAMSIZ`, less the closing zero.
const MAX_NAME_BYTES: usize = 15;

/// A name that Linux could give to a network interface.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct InterfaceName(String);

/// Why a string cannot name an interface.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum InterfaceNameError {
    /// The name is empty, `.` or `..`.
    #[error("the interface name is missing; `ip link` lists the interfaces")]
    Missing,
    /// The name is longer than the kernel allows.
    #[error("an interface name has at most {MAX_NAME_BYTES} bytes")]
    TooLong,
    /// The name holds a character that the kernel does not allow.
    #[error("an interface name cannot contain {0:?}")]
    Forbidden(char),
}

impl InterfaceName {
    /// The name as text.
    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl FromStr for InterfaceName {
    type Err = InterfaceNameError;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        let is_forbidden = |c: &char| c.is_whitespace() || matches!(c, '/' | ':' | '%' | '\0');
        if matches!(name, "" | "." | "..") {
            Err(InterfaceNameError::Missing)
        } else if let Some(forbidden) = name.chars().find(is_forbidden) {
            Err(InterfaceNameError::Forbidden(forbidden))
        } else if name.len() > MAX_NAME_BYTES {
            Err(InterfaceNameError::TooLong)
        } else {
            Ok(Self(name.to_owned()))
        }
    }
}

impl fmt::Display for InterfaceName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0)
    }
}

#[cfg(test)]
mod tests {
    use super::InterfaceNameError::*;
    use super::*;

    #[test]
    fn names_that_linux_allows_are_kept_as_they_are() {
        for name in ["eth0", "br-lan.42", "enx0123456789ab"] {
            assert_eq!(name.parse::<InterfaceName>().unwrap().as_str(), name);
        }
    }

    #[test]
    fn names_that_linux_would_refuse_or_rewrite_are_refused() {
        for (name, error) in [
            ("", Missing),
            ("..", Missing),
            ("enx0123456789abc", TooLong),
            ("eth0 eth1", Forbidden(' ')),
            ("/dev/eth0", Forbidden('/')),
            ("hop%d", Forbidden('%')),
        ] {
            assert_eq!(name.parse::<InterfaceName>(), Err(error), "{name:?}");
        }
    }
}
