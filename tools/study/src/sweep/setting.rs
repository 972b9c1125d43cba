//! One key of a scenario, and the value that a sweep gives it.

use std::path::Path;
use std::str::FromStr;

use anyhow::ensure;
use hopwise_sim::scenario::Spec;
use toml::Value;

use crate::UsageError;

#[derive(Clone)]
pub struct Setting {
    /// Dotted, as `movement.pause`.
    pub(super) key: String,
    pub(super) value: Value,
    /// Where the sweep's text has it, unless it is from the command line.
    pub(super) offset: Option<usize>,
}

impl Setting {
    /// One from the command line.
    pub fn new(key: &str, value: impl Into<Value>) -> Self {
        Self { key: key.to_owned(), value: value.into(), offset: None }
    }

    /// A table stands for each of its keys, so it changes those and leaves the others alone.
    pub(super) fn flatten(self) -> Vec<Self> {
        let Value::Table(table) = self.value else { return vec![self] };
        let inner = table.into_iter().map(|(key, value)| Self {
            key: format!("{}.{key}", self.key),
            value,
            offset: self.offset,
        });
        inner.flat_map(Self::flatten).collect()
    }

    /// A path in a sweep file starts from that file's `folder`.
    pub(super) fn apply(&self, spec: &mut Spec, folder: &Path) -> anyhow::Result<()> {
        ensure!(self.key != "seed", "each run has a seed of its own: choose them with `seeds`");
        let value = match &self.value {
            Value::String(path) if self.key.ends_with(".file") && self.offset.is_some() => {
                folder.join(path).to_string_lossy().as_ref().into()
            }
            value => value.clone(),
        };
        Ok(spec.set(&self.key, value)?)
    }
}

impl FromStr for Setting {
    type Err = UsageError;

    /// The value is TOML, though a word needs no quotes.
    fn from_str(text: &str) -> Result<Self, UsageError> {
        let (key, value) = text
            .split_once('=')
            .ok_or_else(|| UsageError("a setting is KEY=VALUE, as in radio.rts=false".into()))?;
        let value = value.trim();
        Ok(Self::new(key.trim(), value.parse::<Value>().unwrap_or_else(|_| value.into())))
    }
}

/// A value as people write it: words without quotes, and `100.0` as `100`.
pub(crate) fn describe(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Integer(number) => number.to_string(),
        Value::Float(number) => number.to_string(),
        Value::Boolean(truth) => truth.to_string(),
        Value::Datetime(time) => time.to_string(),
        Value::Array(items) => {
            format!("[{}]", items.iter().map(describe).collect::<Vec<_>>().join(", "))
        }
        Value::Table(table) => {
            let entries = table.iter().map(|(key, value)| format!("{key} = {}", describe(value)));
            format!("{{{}}}", entries.collect::<Vec<_>>().join(", "))
        }
    }
}
