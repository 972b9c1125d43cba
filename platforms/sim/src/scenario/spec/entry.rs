//! Reads one key of a scenario as a checked value, or says where it is wrong.

use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::time::Duration;

use toml::Value;

use super::Spec;
use crate::NodeId;
use crate::input::limits::{self, Limit, TIME};
use crate::input::{InputError, quoted};

/// A key, which the scenario may or may not give.
#[derive(Clone)]
pub(super) struct Entry<'a> {
    spec: &'a Spec,
    dotted_key: String,
    value: Option<&'a Value>,
}

impl<'a> Entry<'a> {
    pub(super) fn root(spec: &'a Spec) -> Self {
        Self { spec, dotted_key: String::new(), value: Some(&spec.root) }
    }

    pub(super) fn get(&self, key: &str) -> Self {
        self.child(key, self.value.and_then(|table| table.get(key)))
    }

    fn child(&self, key: impl Display, value: Option<&'a Value>) -> Self {
        let dot = if self.dotted_key.is_empty() { "" } else { "." };
        Self { spec: self.spec, dotted_key: format!("{}{dot}{key}", self.dotted_key), value }
    }

    pub(super) fn is_given(&self) -> bool {
        self.value.is_some()
    }

    /// Reads a key that has a default. The other readers refuse one that is not given.
    pub(super) fn or<T>(
        &self,
        default: T,
        read: impl FnOnce(&Self) -> Result<T, InputError>,
    ) -> Result<T, InputError> {
        if self.is_given() { read(self) } else { Ok(default) }
    }

    /// Checks that this is a table with no other keys, if it is given.
    pub(super) fn allow(&self, keys: &[&str]) -> Result<(), InputError> {
        let Some(value) = self.value else { return Ok(()) };
        let table = value.as_table().ok_or_else(|| self.expected("a table of keys"))?;
        match table.keys().find(|key| !keys.contains(&key.as_str())) {
            Some(key) => {
                Err(self.get(key).error(format!("is not a key here; use {}", keys.join(", "))))
            }
            None => Ok(()),
        }
    }

    /// The items of a list, which is empty if it is not given.
    pub(super) fn items(&self) -> Result<Vec<Self>, InputError> {
        let Some(value) = self.value else { return Ok(Vec::new()) };
        let items = value.as_array().ok_or_else(|| self.expected("a list"))?;
        Ok(items.iter().enumerate().map(|(index, item)| self.child(index, Some(item))).collect())
    }

    /// The items of a list of two, of which `example` shows the form.
    pub(super) fn pair(&self, example: &str) -> Result<[Self; 2], InputError> {
        let pair = self.items().ok().and_then(|items| items.try_into().ok());
        pair.ok_or_else(|| self.error(format!("must be a list of two, as in {example}")))
    }

    pub(super) fn number(&self, limit: Limit) -> Result<f64, InputError> {
        limit.check(self.any_number()?).map_err(|cause| self.error(cause))
    }

    pub(super) fn number_or(&self, default: f64, limit: Limit) -> Result<f64, InputError> {
        self.or(default, |entry| entry.number(limit))
    }

    pub(super) fn any_number(&self) -> Result<f64, InputError> {
        match self.value {
            Some(Value::Float(number)) => Ok(*number),
            Some(Value::Integer(number)) => Ok(*number as f64),
            _ => Err(self.expected("a number")),
        }
    }

    pub(super) fn time(&self) -> Result<Duration, InputError> {
        self.number(TIME).map(Duration::from_secs_f64)
    }

    pub(super) fn node(&self, nodes: usize) -> Result<NodeId, InputError> {
        limits::node(self.any_number()?, nodes).map_err(|cause| self.error(cause))
    }

    pub(super) fn seed(&self) -> Result<u64, InputError> {
        let seed = self.value.and_then(|value| value.as_integer()?.try_into().ok());
        seed.ok_or_else(|| self.expected("a whole number from 0"))
    }

    /// Takes `on` and `off` too, as the command line does.
    pub(super) fn flag(&self) -> Result<bool, InputError> {
        match self.value {
            Some(Value::Boolean(flag)) => Ok(*flag),
            Some(Value::String(word)) if word.eq_ignore_ascii_case("on") => Ok(true),
            Some(Value::String(word)) if word.eq_ignore_ascii_case("off") => Ok(false),
            _ => Err(self.expected("true or false")),
        }
    }

    pub(super) fn text(&self) -> Result<&'a str, InputError> {
        self.value.and_then(Value::as_str).ok_or_else(|| self.expected("text in quotes"))
    }

    /// A protocol, a profile or a switch.
    pub(super) fn name<T: FromStr<Err: Display>>(&self) -> Result<T, InputError> {
        self.text()?.parse().map_err(|error| self.error(format!("is wrong: {error}")))
    }

    /// What stands beside this key's word in `choices`.
    pub(super) fn choice<T: Copy>(&self, choices: &[(&str, T)]) -> Result<T, InputError> {
        let word = self.value.and_then(Value::as_str).unwrap_or_default();
        let chosen = choices.iter().find(|(name, _)| name.eq_ignore_ascii_case(word));
        chosen.map(|&(_, meaning)| meaning).ok_or_else(|| {
            let names: Vec<_> = choices.iter().map(|&(name, _)| name).collect();
            self.expected(&format!("one of {}", names.join(", ")))
        })
    }

    /// A path in a scenario file starts from that file's directory.
    pub(super) fn path(&self) -> Result<PathBuf, InputError> {
        let Some(source) = self.spec.source_of(&self.dotted_key) else {
            return self.text().map(PathBuf::from);
        };
        let path = source.path.parent().unwrap_or(Path::new("")).join(self.text()?);
        if path.exists() {
            Ok(path)
        } else {
            Err(self.error(format!("names {}, which does not exist", path.display())))
        }
    }

    fn expected(&self, what: &str) -> InputError {
        let found = match self.value {
            None => return self.error(format!("is missing; it must be {what}")),
            Some(Value::String(text)) => format!("the text {}", quoted(text)),
            Some(Value::Integer(number)) => number.to_string(),
            Some(Value::Float(number)) => format!("{number:?}"),
            Some(Value::Boolean(flag)) => flag.to_string(),
            Some(Value::Datetime(_)) => "a date or a time of day".to_owned(),
            Some(Value::Array(_)) => "a list".to_owned(),
            Some(Value::Table(_)) => "a table".to_owned(),
        };
        self.error(format!("must be {what}, not {found}"))
    }

    /// `cause` reads on from the key's name.
    pub(super) fn error(&self, cause: impl Display) -> InputError {
        let cause = format!("{} {cause}", quoted(&self.dotted_key));
        let Some(source) = self.spec.source_of(&self.dotted_key) else {
            return InputError::in_setting(cause);
        };
        match source.line_of(&self.dotted_key) {
            Some(line) => InputError::on_line(&source.path, line, cause),
            None => InputError::in_file(&source.path, cause),
        }
    }
}
