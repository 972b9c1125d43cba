//! What was wrong with an input, and where.

use std::fmt;
use std::path::{Path, PathBuf};

/// An input that was refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{place}{cause}")]
pub struct InputError {
    place: Place,
    cause: String,
}

#[derive(Clone, Debug, PartialEq, Eq)]
enum Place {
    File(PathBuf),
    Line(PathBuf, usize),
    /// A value that the caller gave, such as a flag's.
    Setting,
}

impl InputError {
    /// A fault in a file as a whole.
    pub fn in_file(path: &Path, cause: impl fmt::Display) -> Self {
        Self { place: Place::File(path.into()), cause: cause.to_string() }
    }

    /// A fault on one line, counted from 1.
    pub fn on_line(path: &Path, line: usize, cause: impl fmt::Display) -> Self {
        Self { place: Place::Line(path.into(), line), cause: cause.to_string() }
    }

    /// A fault in a value that the caller gave.
    pub fn in_setting(cause: impl fmt::Display) -> Self {
        Self { place: Place::Setting, cause: cause.to_string() }
    }

    /// Whether the fault is in a preset's name or an override, and not in a file.
    pub fn is_usage(&self) -> bool {
        self.place == Place::Setting
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::File(path) => write!(f, "{}: ", path.display()),
            Self::Line(path, line) => write!(f, "{}, line {line}: ", path.display()),
            Self::Setting => Ok(()),
        }
    }
}

/// What a parser finds wrong with a text, not knowing which file that came from.
#[derive(Debug)]
pub struct Mistake {
    pub line: usize,
    pub cause: String,
}

impl Mistake {
    /// For `map_err`: places a cause on a line.
    pub fn on(line: usize) -> impl Fn(String) -> Self {
        move |cause| Self { line, cause }
    }

    pub fn in_file(self, path: &Path) -> InputError {
        InputError::on_line(path, self.line, self.cause)
    }
}

/// A user's text, made short and harmless enough for a message.
pub fn quoted(text: &str) -> String {
    format!("`{}`", tamed(text, 60))
}

/// Likewise for a parser's own message, which may quote a user's text at any length.
pub fn printable(message: &str) -> String {
    tamed(message, 160)
}

fn tamed(text: &str, most_characters: usize) -> String {
    let mut characters = text.chars().map(|each| if each.is_control() { ' ' } else { each });
    let shown: String = characters.by_ref().take(most_characters).collect();
    if characters.next().is_some() { shown + "..." } else { shown }
}
