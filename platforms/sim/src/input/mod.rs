//! Reads the files that users bring, and says what is wrong with them.

mod capture;
mod error;
mod flows;
pub(crate) mod limits;
mod movement;
mod number;
mod text;

pub(crate) use capture::{Capture, read_capture};
pub use error::InputError;
pub(crate) use error::{Mistake, quoted};
pub use flows::read_flows;
pub use movement::read_movement;
pub use text::read_text;
