//! Reads the files that users bring, and says what is wrong with them.

mod capture;
mod flows;
pub(crate) mod limits;
mod movement;

pub(crate) use capture::{Capture, read_capture};
pub use flows::read_flows;
pub(crate) use hopwise_input::{DecimalMark, Mistake, quoted};
pub use hopwise_input::{InputError, read_text};
pub use movement::read_movement;
