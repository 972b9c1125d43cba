//! The modes in which a radio can carry the mesh.

use std::fmt;
use std::str::FromStr;

use serde::Serialize;

use super::ParseError;

/// A mode in which a radio can carry the mesh.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Mode {
    /// The node builds and injects the 802.11 frames itself.
    Monitor,
    /// An ad hoc cell.
    Ibss,
    /// An 802.11s mesh point that neither routes nor forwards.
    MeshPoint,
}

impl Mode {
    pub(super) const ALL: [Self; 3] = [Self::Monitor, Self::Ibss, Self::MeshPoint];

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Monitor => "monitor",
            Self::Ibss => "ibss",
            Self::MeshPoint => "mesh-point",
        }
    }

    /// What stands before the colon in the `--link` of a radio in this mode.
    pub fn link_kind(self) -> &'static str {
        if self == Self::Monitor { "monitor" } else { "wifi" }
    }
}

impl FromStr for Mode {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text.to_ascii_lowercase().replace(['-', '_', ' '], "").as_str() {
            "monitor" => Ok(Self::Monitor),
            "ibss" | "adhoc" => Ok(Self::Ibss),
            "meshpoint" | "mesh" | "mp" => Ok(Self::MeshPoint),
            _ => Err(ParseError::Mode),
        }
    }
}

impl fmt::Display for Mode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_mode_is_read_by_its_own_name_or_by_what_other_tools_call_it() {
        for mode in Mode::ALL {
            assert_eq!(mode.to_string().parse(), Ok(mode));
        }
        assert_eq!("Ad-Hoc".parse(), Ok(Mode::Ibss));
        assert_eq!("mesh point".parse(), Ok(Mode::MeshPoint));
        assert_eq!("managed".parse::<Mode>(), Err(ParseError::Mode));
    }
}
