//! A gateway's settings, from text with one on each line:
//!
//! ```text
//! version 1
//! address 10.42.0.3/16
//! lan 192.168.3.1/24   # a comment
//! hopwise-key-1:...
//! ```
//!
//! No message quotes a line, since it may be most of a key.

mod key;
mod text;

use alloc::string::{String, ToString};
use alloc::vec::Vec;
use alloc::{format, vec};

use hopwise_stack::{BootId, Config, IpNet, Key, MAX_KEYS, Node};

use crate::{ip, lan};

const VERSION: &str = "1";

/// What is wrong with the settings, and where.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SettingsError {
    /// A line, counted from 1, and what is wrong with it.
    #[error("line {0}: {1}")]
    Line(usize, String),
    /// The bytes are not text.
    #[error("this is not text in UTF-8 or UTF-16; is it the right file, and whole?")]
    NotText,
    /// No line gives an address.
    #[error("there is no address; add a line such as `address 10.42.0.1/16`")]
    NoAddress,
    /// No line gives a key.
    #[error("there is no key; add the line that `hopwise keygen` printed for this mesh")]
    NoKey,
}

#[derive(Debug, Default)]
pub(crate) struct Settings {
    pub(crate) addresses: Vec<IpNet>,
    /// The gateway's own addresses on the LAN, each with the LAN's prefix length.
    pub(crate) lan: Vec<IpNet>,
    pub(crate) keys: Vec<Key>,
}

impl Settings {
    pub(crate) fn parse(bytes: &[u8]) -> Result<Self, SettingsError> {
        let text = text::decode(bytes).ok_or(SettingsError::NotText)?;
        let mut settings = Self::default();
        for (line, number) in text.split('\n').zip(1..) {
            settings.add(line).map_err(|cause| SettingsError::Line(number, cause))?;
        }
        if settings.addresses.is_empty() {
            return Err(SettingsError::NoAddress);
        }
        if settings.keys.is_empty() {
            return Err(SettingsError::NoKey);
        }
        Ok(settings)
    }

    fn add(&mut self, line: &str) -> Result<(), String> {
        let line = line.split('#').next().unwrap_or_default().trim_ascii();
        let (name, value) = line.split_once(' ').unwrap_or((line, ""));
        let name = name.to_ascii_lowercase();
        match (name.as_str(), value.trim_ascii()) {
            ("", _) | ("version", VERSION) => {}
            ("version", _) => return Err(format!("this firmware reads only version {VERSION}")),
            ("address", value) => {
                let address = self.parse_range(value, &self.addresses)?;
                check_node_address(address)?;
                self.addresses.push(address);
            }
            ("lan", value) => {
                let address = self.parse_range(value, &self.lan)?;
                let is_host = ip::is_routable(address.addr())
                    && address.prefix_len() < address.max_prefix_len()
                    && !lan::is_edge(address, address.addr());
                if !is_host {
                    return Err(format!(
                        "{address} cannot be a router on a LAN; give the gateway's own address \
                         and the LAN's prefix length, such as 192.168.3.1/24"
                    ));
                }
                self.lan.push(address);
            }
            _ if name.starts_with(key::MARK) => self.add_key(key::decode(line)?)?,
            _ => {
                return Err("expected `address`, `lan` or `version`, then a space and a value; \
                            or a key from `hopwise keygen`, alone; a comment starts with #"
                    .into());
            }
        }
        Ok(())
    }

    /// One that is repeated counts once, as in the daemon's key files.
    fn add_key(&mut self, key: Key) -> Result<(), String> {
        if self.keys.iter().all(|earlier| earlier.print() != key.print()) {
            self.keys.push(key);
        }
        if self.keys.len() > MAX_KEYS {
            return Err(format!("a node holds at most {MAX_KEYS} keys; remove an old one"));
        }
        Ok(())
    }

    fn parse_range(&self, value: &str, of_its_kind: &[IpNet]) -> Result<IpNet, String> {
        let range: IpNet = value.parse().map_err(
            |_| "expected one address with a prefix length, such as 10.42.0.1/16 or fd42::1/64",
        )?;
        let is_ipv4 = range.addr().is_ipv4();
        if let Some(earlier) = of_its_kind.iter().find(|each| each.addr().is_ipv4() == is_ipv4) {
            return Err(format!("{earlier} is given already; give one IPv4 and one IPv6 at most"));
        }
        let overlaps = |other: &&IpNet| other.contains(&range) || range.contains(*other);
        match self.addresses.iter().chain(&self.lan).find(overlaps) {
            Some(other) => Err(format!("{range} overlaps {other}; keep the LAN outside the mesh")),
            None => Ok(range),
        }
    }
}

/// The stack knows best what can name a node.
// Inlined, the node would stay on the call stack for the rest of the start.
#[inline(never)]
fn check_node_address(address: IpNet) -> Result<(), String> {
    match Node::new(Config::new(vec![address]), BootId::new(0), 0) {
        Ok(_) => Ok(()),
        Err(error) => Err(error.to_string()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The bytes 0 to 31, as in the tests of `hopwise keygen`.
    const KEY: &str = "hopwise-key-1:AAECAwQFBgcICQoLDA0ODxAREhMUFRYXGBkaGxwdHh-RJn6K";

    #[test]
    fn reads_text_as_editors_save_it() {
        let text = format!(
            "Version 1\rADDRESS\t10.42.0.3/16\r\n\r\n lan\u{a0} FD00:3::1/64 # é\r\n{KEY}\n{KEY}"
        );
        let marked = format!("\u{feff}{text}");
        let mut files = vec![[b"# \xe9\n", text.as_bytes()].concat()];
        for text in [text, marked] {
            files.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
            files.push(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
            files.push(text.into_bytes());
        }
        let in_flash = |file: &Vec<u8>| [0, 0xff].map(|blank| [file, &[blank; 9][..]].concat());
        for file in files.iter().flat_map(in_flash).chain(files.clone()) {
            let settings = Settings::parse(&file).unwrap();
            assert_eq!(settings.addresses, ["10.42.0.3/16".parse().unwrap()]);
            assert_eq!(settings.lan, ["fd00:3::1/64".parse().unwrap()]);
            let [key] = &settings.keys[..] else { panic!("{settings:?}") };
            assert_eq!(key.print(), Key::new(core::array::from_fn(|n| n as u8)).print());
        }
    }

    #[test]
    fn every_kind_of_line_end_counts_as_one() {
        let error = Settings::parse(b"\r\n\n\r\r\nwrong").unwrap_err();
        assert!(matches!(error, SettingsError::Line(5, _)), "{error}");
    }

    #[test]
    fn what_is_not_text_is_refused() {
        for file in [&b"\x7fELF\x01\x01\x01\0\0\x02"[..], b"\xff\xfea\0d"] {
            assert_eq!(Settings::parse(file).unwrap_err(), SettingsError::NotText);
        }
    }

    #[test]
    fn names_the_line_and_the_cause_but_never_a_key() {
        for (line, cause) in [
            ("adress fd42::3/64", "expected `address`"),
            ("version 2", "only version 1"),
            ("address = fd42::3/64", "expected one address"),
            ("address fd42::3", "prefix length"),
            ("address ff02::1/64", "cannot be a node's address"),
            ("address 10.43.0.3/16", "given already"),
            ("lan 10.0.0.1/8", "overlaps 10.42.0.3/16"),
            ("lan 192.168.3.0/24", "cannot be a router"),
            ("lan 192.168.3.1/32", "cannot be a router"),
            (&format!("lan {KEY}"), "prefix length"),
            (&KEY[..KEY.len() - 1], "cut short"),
            (&KEY.replace("AAEC", "AAED"), "mistyped"),
            (&KEY.replace("-1:", "-2:"), "reads only"),
        ] {
            let text = format!("address 10.42.0.3/16\n{line}");
            let message = Settings::parse(text.as_bytes()).unwrap_err().to_string();
            assert!(message.starts_with("line 2: ") && message.contains(cause), "{message}");
            assert!(!message.contains("AwQF"), "{message}");
        }
    }

    #[test]
    fn needs_an_address_and_a_key() {
        assert_eq!(Settings::parse(KEY.as_bytes()).unwrap_err(), SettingsError::NoAddress);
        assert_eq!(Settings::parse(b"address fd42::3/64").unwrap_err(), SettingsError::NoKey);
    }
}
