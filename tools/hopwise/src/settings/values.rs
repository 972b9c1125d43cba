//! The values of settings, spelt the same in flags and in files.

use std::net::{IpAddr, SocketAddr};
use std::str::FromStr;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use hopwise_stack::IpNet;

pub(super) fn address(text: &str) -> Result<IpNet, String> {
    text.parse().map_err(|_| match text.parse() {
        Ok(IpAddr::V4(_)) => format!("add the length of the mesh's prefix, as in {text}/16"),
        Ok(IpAddr::V6(_)) => format!("add the length of the mesh's prefix, as in {text}/64"),
        Err(_) => "give an address and a prefix length, as in 10.42.0.1/16 or fd42::1/64".into(),
    })
}

pub(super) fn prefix(text: &str) -> Result<IpNet, String> {
    match text.parse::<IpNet>() {
        Ok(prefix) if prefix == prefix.trunc() => Ok(prefix),
        Ok(prefix) => Err(format!(
            "give {} for the whole network, or {} for the one host",
            prefix.trunc(),
            IpNet::from(prefix.addr())
        )),
        Err(_) => Err("give a network and its length, as in 192.168.1.0/24 or 0.0.0.0/0".into()),
    }
}

pub(crate) fn host(text: &str) -> Result<IpAddr, &'static str> {
    text.parse().map_err(|_| "give one IP address, with no prefix length; names are not looked up")
}

pub(super) fn listener(text: &str) -> Result<SocketAddr, &'static str> {
    text.parse().map_err(|_| "give an IP address and a port, as in 127.0.0.1:9642 or [::]:9642")
}

pub(super) fn file_size(text: &str) -> Result<u64, &'static str> {
    let number = text.trim_end_matches(|it: char| it.is_ascii_alphabetic());
    let unit: u64 = match &*text[number.len()..].to_ascii_lowercase() {
        "" | "b" => 1,
        "k" | "kb" => 1_000,
        "m" | "mb" => 1_000_000,
        "g" | "gb" => 1_000_000_000,
        "kib" => 1 << 10,
        "mib" => 1 << 20,
        "gib" => 1 << 30,
        _ => 0,
    };
    let bytes = number.trim_end().parse().map(|number: f64| number * unit as f64);
    let bytes = bytes.ok().filter(|bytes| (1e4..=1e12).contains(bytes));
    bytes.map(|bytes| bytes.round() as u64).ok_or("give a size from 10kB to 1000GB, as in 64MB")
}

pub(super) fn file_count(text: &str) -> Result<u16, &'static str> {
    text.parse()
        .ok()
        .filter(|count| (1..=1000).contains(count))
        .ok_or("give a number from 1 to 1000")
}

/// Parses a name, and lets clap list the choices in its help and its errors.
pub(crate) fn one_of<T>(
    choices: &[T],
    name: fn(T) -> &'static str,
) -> impl TypedValueParser<Value = T> + use<T>
where
    T: Copy + Send + Sync + FromStr + 'static,
    T::Err: std::error::Error + Send + Sync,
{
    PossibleValuesParser::new(choices.iter().copied().map(name)).try_map(|name| name.parse())
}
