//! How a user names a source of positions.

use std::fmt;
use std::net::{IpAddr, SocketAddr};
use std::path::{Path, PathBuf};
use std::str::FromStr;

use crate::Location;

const GPSD_PORT: u16 = 2947;

/// The rates that a serial line can be set to.
pub const BAUD_RATES: [u32; 9] =
    [4800, 9600, 19_200, 38_400, 57_600, 115_200, 230_400, 460_800, 921_600];

/// What `--position` names.
#[derive(Clone, Debug, PartialEq)]
pub enum Source {
    Receiver(Receiver),
    Fixed(Location),
    Plan(PathBuf),
}

/// A source that says where the node is while it runs.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Receiver {
    /// As `HOST:PORT`.
    Gpsd(String),
    /// A device, a FIFO or a file.
    Nmea { path: PathBuf, baud: Option<u32> },
}

impl Source {
    /// With a relative path starting from `folder`.
    pub fn within(mut self, folder: &Path) -> Self {
        if let Self::Plan(path) | Self::Receiver(Receiver::Nmea { path, .. }) = &mut self {
            *path = folder.join(&path);
        }
        self
    }

    /// What it reads from the file system.
    pub fn path(&self) -> Option<&Path> {
        match self {
            Self::Plan(path) | Self::Receiver(Receiver::Nmea { path, .. }) => Some(path),
            _ => None,
        }
    }
}

impl FromStr for Source {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (kind, rest) = text.split_once(':').unwrap_or((text, ""));
        match (kind.trim().to_ascii_lowercase().as_str(), rest.trim()) {
            ("gpsd", address) => gpsd(address).map(Self::Receiver),
            ("nmea", rest) => nmea(rest).map(Self::Receiver),
            ("fixed", place) => fixed(place).map(Self::Fixed),
            ("plan", "") => Err("give the plan's file, as in plan:mission.gpx".into()),
            ("plan", path) => Ok(Self::Plan(path.into())),
            _ => Err("give gpsd[:ADDR], nmea:PATH, fixed:LAT,LON[,ALT] or plan:FILE".into()),
        }
    }
}

fn gpsd(address: &str) -> Result<Receiver, String> {
    let is_name = |host: &str| {
        host.contains(|it: char| it.is_ascii_alphabetic())
            && host.chars().all(|it| it.is_ascii_alphanumeric() || "-._".contains(it))
    };
    let is_port = |port: &str| port.parse::<u16>().is_ok_and(|port| port != 0);
    let has_port = address.rsplit_once(':').is_some_and(|(host, port)| {
        is_port(port) && (is_name(host) || address.parse::<SocketAddr>().is_ok())
    });
    let whole = match address.trim_matches(['[', ']']).parse::<IpAddr>() {
        Ok(ip) => SocketAddr::new(ip, GPSD_PORT).to_string(),
        _ if address.is_empty() => format!("127.0.0.1:{GPSD_PORT}"),
        _ if is_name(address) => format!("{address}:{GPSD_PORT}"),
        _ if has_port => address.to_owned(),
        _ => return Err("give gpsd's host and perhaps its port, as in gpsd:127.0.0.1:2947".into()),
    };
    Ok(Receiver::Gpsd(whole))
}

fn nmea(text: &str) -> Result<Receiver, String> {
    // A file's name may hold a comma too.
    let is_option = |tail: &str| tail.contains('=') || tail.trim().parse::<u32>().is_ok();
    let (path, baud) = match text.rsplit_once(',').filter(|(_, tail)| is_option(tail)) {
        Some((path, option)) => (path.trim_end(), Some(baud(option)?)),
        None => (text, None),
    };
    if path.is_empty() {
        return Err("give a device or a file, as in nmea:/dev/ttyUSB0".into());
    }
    Ok(Receiver::Nmea { path: path.into(), baud })
}

fn baud(option: &str) -> Result<u32, String> {
    let (_, rate) = option
        .split_once('=')
        .filter(|(key, _)| key.trim().eq_ignore_ascii_case("baud"))
        .ok_or("the only option is the line's speed, as in nmea:/dev/ttyUSB0,baud=4800")?;
    rate.trim().parse().ok().filter(|rate| BAUD_RATES.contains(rate)).ok_or_else(|| {
        format!("give one of the baud rates {}", BAUD_RATES.map(|it| it.to_string()).join(", "))
    })
}

fn fixed(text: &str) -> Result<Location, String> {
    let numbers: Result<Vec<f64>, _> = text.split(',').map(|it| it.trim().parse()).collect();
    let location = match numbers.as_deref() {
        Ok(&[latitude, longitude]) => Location { latitude, longitude, altitude: None },
        Ok(&[latitude, longitude, up]) => Location { latitude, longitude, altitude: Some(up) },
        _ => {
            return Err("give degrees north, degrees east and perhaps metres above sea level, \
                        with decimal points, as in fixed:39.74,-104.99,1609"
                .into());
        }
    };
    location.fault().map_or(Ok(location), |fault| Err(fault.into()))
}

impl fmt::Display for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Receiver(Receiver::Gpsd(address)) => write!(f, "gpsd:{address}"),
            Self::Receiver(Receiver::Nmea { path, baud }) => {
                write!(f, "nmea:{}", path.display())?;
                baud.map_or(Ok(()), |baud| write!(f, ",baud={baud}"))
            }
            Self::Fixed(Location { latitude, longitude, altitude }) => {
                write!(f, "fixed:{latitude},{longitude}")?;
                altitude.map_or(Ok(()), |altitude| write!(f, ",{altitude}"))
            }
            Self::Plan(path) => write!(f, "plan:{}", path.display()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_spelling_names_its_source() {
        for (text, meaning) in [
            ("gpsd", "gpsd:127.0.0.1:2947"),
            ("GPSD:localhost", "gpsd:localhost:2947"),
            ("gpsd:mast.local:3000", "gpsd:mast.local:3000"),
            ("gpsd:192.0.2.1", "gpsd:192.0.2.1:2947"),
            ("gpsd:::1", "gpsd:[::1]:2947"),
            ("gpsd:[::1]:3000", "gpsd:[::1]:3000"),
            ("nmea:/dev/serial/by-path/usb-0:1", "nmea:/dev/serial/by-path/usb-0:1"),
            ("nmea:/dev/ttyS0, Baud = 4800", "nmea:/dev/ttyS0,baud=4800"),
            ("nmea:there, and back.log", "nmea:there, and back.log"),
            ("fixed: -27.2, +180", "fixed:-27.2,180"),
            ("fixed:90,0,-400", "fixed:90,0,-400"),
        ] {
            assert_eq!(text.parse::<Source>().unwrap().to_string(), meaning);
        }
    }

    #[test]
    fn each_mistake_has_its_remedy() {
        for (text, remedy) in [
            ("/dev/ttyS0", "nmea:PATH"),
            ("gpsd:2947", "as in gpsd:127.0.0.1:2947"),
            ("gpsd:mast:0", "as in gpsd:127.0.0.1:2947"),
            ("nmea", "give a device"),
            ("nmea:/dev/ttyS0,9600", "baud=4800"),
            ("nmea:/dev/ttyS0,baud=9601", "4800, 9600"),
            ("fixed:48,1,11,5", "decimal points"),
            ("fixed:153,-27", "latitude comes first"),
            ("fixed:nan,0", "latitude"),
            ("fixed:0,181", "longitude"),
            ("fixed:0,0,1e9", "altitude"),
            ("plan:", "the plan's file"),
        ] {
            let error = text.parse::<Source>().unwrap_err();
            assert!(error.contains(remedy), "{text}: {error}");
        }
    }
}
