//! One of the items that follow a link's name, between commas.

use std::fmt::Display;
use std::ops::RangeInclusive;
use std::str::FromStr;

/// `KEY`, `KEY=VALUE`, or a peer's address.
#[derive(Clone, Copy)]
pub(super) struct Item<'a>(pub(super) &'a str);

impl Item<'_> {
    pub(super) fn key(self) -> String {
        self.0.split_once('=').map_or(self.0, |(key, _)| key).trim().to_ascii_lowercase()
    }

    pub(super) fn has_value(self) -> bool {
        self.0.contains('=')
    }

    /// Whether it is meant as an address, valid or not.
    pub(super) fn is_address(self) -> bool {
        !self.has_value() && self.0.contains([':', '.'])
    }

    pub(super) fn value<T: FromStr<Err: Display>>(self) -> Result<T, String> {
        let (_, value) = self.0.split_once('=').ok_or("it needs a value, after an =")?;
        value.trim().to_ascii_lowercase().parse().map_err(|cause: T::Err| cause.to_string())
    }

    pub(super) fn number<T>(self, range: RangeInclusive<T>) -> Result<T, String>
    where
        T: FromStr<Err: Display> + PartialOrd + Display,
    {
        let number = self.value().ok().filter(|number| range.contains(number));
        number.ok_or_else(|| format!("give a number from {} to {}", range.start(), range.end()))
    }
}

pub(super) fn set_once<T>(option: &mut Option<T>, value: T) -> Result<(), String> {
    match option.replace(value) {
        Some(_) => Err("it is given twice".into()),
        None => Ok(()),
    }
}
