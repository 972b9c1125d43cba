//! A scenario's text, kept so that a fault found later can still be given its line.

use std::path::PathBuf;

use toml::de::{DeTable, DeValue};
use toml::{Table, Value};

use crate::input::limits::MOST_SCENARIO_BYTES;
use crate::input::{InputError, quoted};

const FORMAT_VERSION: i64 = 1;

#[derive(Clone, Debug)]
pub(super) struct Source {
    pub(super) path: PathBuf,
    pub(super) text: String,
}

impl Source {
    pub(super) fn table(&self) -> Result<Table, InputError> {
        if self.text.len() > MOST_SCENARIO_BYTES {
            let cause = format!("a scenario may hold {} MiB at most", MOST_SCENARIO_BYTES >> 20);
            return Err(InputError::in_file(&self.path, cause));
        }
        let table: Table = self.text.parse().map_err(|error| self.syntax_error(&error))?;
        let cause = match table.get("version") {
            Some(Value::Integer(FORMAT_VERSION)) => return Ok(table),
            Some(Value::Integer(_)) => {
                format!("this hopwise reads only scenarios of `version = {FORMAT_VERSION}`")
            }
            _ => format!("a scenario must start with `version = {FORMAT_VERSION}`"),
        };
        Err(InputError::on_line(&self.path, self.line_of("version").unwrap_or(1), cause))
    }

    fn syntax_error(&self, error: &toml::de::Error) -> InputError {
        let line = self.line_at(error.span().map_or(0, |span| span.start));
        let text = self.text.lines().nth(line - 1).unwrap_or_default();
        let cause = format!("{} is not TOML: {}", quoted(text.trim()), error.message());
        InputError::on_line(&self.path, line, cause)
    }

    /// The line of a dotted key, or of the nearest table around it that the text has.
    pub(super) fn line_of(&self, dotted_key: &str) -> Option<usize> {
        let root = DeValue::Table(DeTable::parse(&self.text).ok()?.into_inner());
        let mut value = &root;
        let mut offset = None;
        for step in dotted_key.split('.') {
            let item = || value.get(step.parse::<usize>().ok()?);
            let Some(inner) = value.get(step).or_else(item) else { break };
            (value, offset) = (inner.get_ref(), Some(inner.span().start));
        }
        offset.map(|offset| self.line_at(offset))
    }

    fn line_at(&self, offset: usize) -> usize {
        1 + self.text.bytes().take(offset).filter(|&byte| byte == b'\n').count()
    }
}
