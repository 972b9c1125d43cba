//! What became of a capture's packets on their way into a scenario.

use std::collections::BTreeMap;
use std::fmt;
use std::net::IpAddr;

use serde::Serialize;

/// `read` is the sum of `used` and all that were `left_out`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
pub struct LoadReport {
    /// Frames, with each packet of an A-MSDU as one.
    pub read: u64,
    pub used: u64,
    /// What the used ones became, once the long ones were split.
    pub packets: u64,
    pub bytes: u64,
    pub left_out: BTreeMap<Omission, u64>,
    pub adjusted: BTreeMap<Adjustment, u64>,
    /// Where the file ends, if that is within a frame.
    pub cut_short: Option<String>,
    pub hosts: Vec<LoadHost>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub struct LoadHost {
    pub address: IpAddr,
    pub node: u16,
}

/// Why a packet is not played.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Omission {
    UnknownLink,
    Unreadable,
    Encrypted,
    NotIp,
    NotUnicast,
    Retry,
    AfterEnd,
    SameNode,
}

/// How a packet differs from what was recorded.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Adjustment {
    Split,
    Padded,
    Untimed,
    Reordered,
}

impl LoadReport {
    pub(crate) fn leave_out(&mut self, omission: Omission) {
        *self.left_out.entry(omission).or_default() += 1;
    }

    pub(crate) fn adjust(&mut self, adjustment: Adjustment) {
        *self.adjusted.entry(adjustment).or_default() += 1;
    }
}

impl fmt::Display for LoadReport {
    /// What was left out, for the refusal of a capture of which nothing is left.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} read", self.read)?;
        self.left_out.iter().try_for_each(|(why, count)| write!(f, "; {count} {why}"))?;
        self.cut_short.iter().try_for_each(|place| write!(f, "; {place}"))
    }
}

impl fmt::Display for Omission {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::UnknownLink => "of an unknown link type",
            Self::Unreadable => "damaged, or cut within a header",
            Self::Encrypted => "encrypted by 802.11",
            Self::NotIp => "not IP",
            Self::NotUnicast => "broadcast or multicast",
            Self::Retry => "repeated by 802.11",
            Self::AfterEnd => "after the run's end",
            Self::SameNode => "between hosts on one node",
        })
    }
}

impl fmt::Display for Adjustment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Split => "split to fit 1500 bytes",
            Self::Padded => "padded to 32 bytes",
            Self::Untimed => "given the time of the frame before",
            Self::Reordered => "earlier than the frame before",
        })
    }
}
