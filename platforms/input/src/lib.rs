//! Text, numbers and CSV as people save them, and errors that give a place and a cause.
//!
//! This crate serves the `hopwise` command. Its Rust API is not stable.

#![doc(hidden)]
#![forbid(unsafe_code)]

mod error;
mod limit;
mod number;
mod sheet;
mod text;

pub use error::{InputError, Mistake, printable, quoted};
pub use limit::{Limit, brief};
pub use number::DecimalMark;
pub use sheet::{Column, Row, Sheet};
pub use text::{read_regular_file, read_text};
